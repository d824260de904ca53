// The lattice and the stage order, on seeded random hierarchies, against the definitions in the manual.
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "labels/principal_set.h"
#include "labels/stage_order.h"

namespace sluice::labels {
namespace {

using List = std::vector<Principal>;

class RandomHierarchy : public testing::TestWithParam<unsigned> {
 protected:
  // Some are wider than a word of the set, and some have cycles.
  std::vector<List> random_acts_for() {
    std::vector<List> edges(GetParam() % 4 == 0 ? 70 : 8);
    for (Principal deputy = 2; deputy < edges.size(); ++deputy) {
      const std::size_t candidates = GetParam() % 3 == 0 ? edges.size() : deputy + 1;
      while (random_() % 2 == 0) edges[deputy].push_back(2 + random_() % (candidates - 2));
    }
    return edges;
  }

  List random_list() {
    List list(1 + random_() % 3);
    for (Principal& principal : list) principal = random_() % acts_for_.size();
    return list;
  }

  bool acts_for(Principal deputy, Principal superior) const {
    List reached{deputy, kAnyone};
    for (std::size_t i = 0; i < reached.size(); ++i) {
      for (const Principal next : acts_for_[reached[i]]) {
        if (std::count(reached.begin(), reached.end(), next) == 0) reached.push_back(next);
      }
    }
    return std::count(reached.begin(), reached.end(), superior) != 0;
  }

  bool is_subset(const List& inner, const List& outer) const {
    return std::all_of(inner.begin(), inner.end(), [&](Principal member) {
      return std::any_of(outer.begin(), outer.end(), [&](Principal other) { return acts_for(member, other); });
    });
  }

  std::mt19937 random_{GetParam()};
  std::vector<List> acts_for_ = random_acts_for();
  Hierarchy hierarchy_{acts_for_};
};

PrincipalSet join(PrincipalSet a, const PrincipalSet& b) { return a |= b; }
PrincipalSet meet(PrincipalSet a, const PrincipalSet& b) { return a &= b; }

TEST_P(RandomHierarchy, InclusionMeansEachMemberActsForOne) {
  for (int round = 0; round < 200; ++round) {
    const List inner = random_list();
    const List outer = random_list();
    EXPECT_EQ(hierarchy_.closure(outer).includes(hierarchy_.closure(inner)), is_subset(inner, outer));
  }
}

TEST_P(RandomHierarchy, SetsFormALatticeUnderThePublic) {
  for (int round = 0; round < 200; ++round) {
    const PrincipalSet a = hierarchy_.closure(random_list());
    const PrincipalSet b = hierarchy_.closure(random_list());
    const PrincipalSet c = hierarchy_.closure(random_list());
    EXPECT_EQ(a.includes(b) && b.includes(a), a == b);
    EXPECT_EQ(c.includes(join(a, b)), c.includes(a) && c.includes(b));
    EXPECT_EQ(meet(a, b).includes(c), a.includes(c) && b.includes(c));
    EXPECT_TRUE(meet(a, join(a, b)) == a);
    EXPECT_TRUE(meet(a, join(b, c)) == join(meet(a, b), meet(a, c)));
    EXPECT_TRUE(hierarchy_.closure({kAnyone}).includes(a));
  }
}

TEST_P(RandomHierarchy, GeneratorsNameTheSetWithNoneToSpare) {
  for (int round = 0; round < 100; ++round) {
    const PrincipalSet set = meet(hierarchy_.closure(random_list()), hierarchy_.closure(random_list()));
    const List generators = hierarchy_.generators(set);
    EXPECT_TRUE(hierarchy_.closure(generators) == set);
    for (const Principal a : generators) {
      for (const Principal b : generators) EXPECT_EQ(acts_for(a, b), a == b);
    }
  }
}

TEST_P(RandomHierarchy, StageOrderIsTheAcyclicClosureOfInclusionAndDeclarations) {
  constexpr std::size_t kCount = 12;
  std::vector<PrincipalSet> stages(kCount);
  for (PrincipalSet& stage : stages) stage = hierarchy_.closure(random_list());
  std::vector<std::vector<bool>> expected(kCount, std::vector<bool>(kCount));
  for (std::size_t a = 0; a < kCount; ++a) {
    for (std::size_t b = 0; b < kCount; ++b) expected[a][b] = stages[a].includes(stages[b]);
  }
  StageOrder order;
  for (int round = 0; round < 20; ++round) {
    const std::size_t earlier = random_() % kCount;
    const std::size_t later = random_() % kCount;
    const bool is_acyclic = !expected[later][earlier];
    ASSERT_EQ(order.declare(stages[earlier], stages[later]), is_acyclic);
    for (std::size_t a = 0; a < kCount; ++a) {
      for (std::size_t b = 0; b < kCount; ++b) {
        if (is_acyclic && expected[a][earlier] && expected[later][b]) expected[a][b] = true;
        const bool is_declared = StageOrder::lead(order.position_of(stages[a]), order.position_of(stages[b]));
        ASSERT_EQ(is_declared || stages[a].includes(stages[b]), expected[a][b]);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomHierarchy, testing::Range(0U, 40U));

}  // namespace
}  // namespace sluice::labels
