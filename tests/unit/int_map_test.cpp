// The persistent map against std::map, under seeded random operations.
#include "analysis/int_map.h"

#include <gtest/gtest.h>

#include <map>
#include <random>
#include <vector>

namespace sluice::analysis {
namespace {

using Model = std::map<std::uint32_t, unsigned>;

Model contents(const IntMap<unsigned>& map) {
  Model entries;
  map.for_each([&](std::uint32_t key, unsigned value) {
    EXPECT_TRUE(entries.empty() || entries.rbegin()->first < key);
    entries[key] = value;
  });
  return entries;
}

TEST(IntMap, BehavesLikeAnOrderedMapWhoseCopiesAreIndependent) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    std::vector<IntMap<unsigned>> maps(4);
    std::vector<Model> models(4);
    for (int step = 0; step < 400; ++step) {
      const std::size_t a = random() % 4;
      const std::size_t b = random() % 4;
      const auto key = static_cast<std::uint32_t>((random() % 24) << (seed % 2 == 0 ? 0 : random() % 28));
      const Model before = models[a];
      switch (random() % 6) {
        case 0:
          maps[a] = maps[b];
          models[a] = models[b];
          break;
        case 1:
          maps[a].erase(key);
          models[a].erase(key);
          break;
        case 2: {
          for (const auto& [other, value] : Model(models[b])) models[a][other] = std::max(models[a][other], value);
          const bool grew = maps[a].absorb(maps[b], [](unsigned& mine, unsigned theirs) {
            return std::exchange(mine, std::max(mine, theirs)) < theirs;
          });
          EXPECT_EQ(grew, models[a] != before);
          break;
        }
        default:
          maps[a].set(key, models[a][key] = random() % 5);
      }
      ASSERT_EQ(contents(maps[a]), models[a]);
      EXPECT_EQ(maps[a].size(), models[a].size());
      EXPECT_EQ(maps[a].contains(key), models[a].count(key) != 0);

      Model patched = models[a];
      IntMap<unsigned>::for_each_difference(maps[a], maps[b],
                                            [&](auto differing, const unsigned* mine, const unsigned* theirs) {
                                              EXPECT_EQ(mine != nullptr, patched.erase(differing) != 0);
                                              if (theirs != nullptr) patched[differing] = *theirs;
                                            });
      ASSERT_EQ(patched, models[b]);
    }
  }
}

TEST(IntMap, AComparisonSkipsWhatTwoMapsShare) {
  IntSet original;
  for (std::uint32_t key = 0; key < 1000; ++key) original.insert(key);
  IntSet changed = original;
  changed.erase(500);
  int visits = 0;
  IntSet::for_each_difference(original, changed, [&](auto, auto, auto) { ++visits; });
  EXPECT_EQ(visits, 1);
}

}  // namespace
}  // namespace sluice::analysis
