// Post-dominators against their definition, on seeded random graphs.
#include "analysis/control_flow.h"

#include <gtest/gtest.h>

#include <random>
#include <vector>

namespace sluice::analysis {
namespace {

ir::Function graph_of(const std::vector<std::vector<ir::BlockId>>& successors, ir::BlockId exit) {
  ir::Function function;
  for (const std::vector<ir::BlockId>& next : successors) {
    const bool is_exit = function.blocks.size() == exit;
    function.blocks.push_back({{{is_exit ? ir::Op::kReturn : next.empty() ? ir::Op::kStop : ir::Op::kBranch}}, next});
  }
  return function;
}

bool reaches(const ir::Function& function, ir::BlockId from, ir::BlockId to, ir::BlockId avoided) {
  std::vector<bool> is_seen(function.blocks.size());
  for (std::vector<ir::BlockId> waiting{from}; !waiting.empty();) {
    const ir::BlockId block = waiting.back();
    waiting.pop_back();
    if (block == avoided || is_seen[block]) continue;
    is_seen[block] = true;
    waiting.insert(waiting.end(), function.blocks[block].successors.begin(), function.blocks[block].successors.end());
  }
  return is_seen[to];
}

PostDominators post_dominators(const ir::Function& function) {
  return {function, ControlFlow(function), std::vector<bool>(function.blocks.size())};
}

TEST(PostDominators, DepthCountsTheBlocksOnEveryPathToTheExit) {
  constexpr ir::BlockId kCount = 14;
  constexpr ir::BlockId kExit = kCount - 1;
  for (unsigned seed = 0; seed < 500; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    std::vector<std::vector<ir::BlockId>> successors(kCount);
    for (ir::BlockId block = 0; block < kExit; ++block) {
      if (random() % 8 != 0) successors[block].push_back(block + 1);
      while (random() % 3 == 0) successors[block].push_back(random() % kCount);
    }
    const ir::Function function = graph_of(successors, kExit);
    const PostDominators found = post_dominators(function);
    for (ir::BlockId block = 0; block < kCount; ++block) {
      const bool can_leave = reaches(function, block, kExit, kCount);
      ASSERT_EQ(found.tree[block] == 0, can_leave);
      if (!can_leave) continue;
      unsigned unavoidable = 0;
      for (ir::BlockId other = 0; other < kCount; ++other)
        unavoidable += reaches(function, block, kExit, other) ? 0 : 1;
      ASSERT_EQ(found.depth[block], unavoidable);
    }
  }
}

TEST(PostDominators, BranchesMeetAgainInsideAnEndlessLoop) {
  const PostDominators found = post_dominators(graph_of({{1, 2}, {2}, {0}}, 3));
  EXPECT_EQ(found.depth, (std::vector<std::uint32_t>{2, 2, 1}));
}

}  // namespace
}  // namespace sluice::analysis
