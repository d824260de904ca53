// The shape of a function's control flow graph, and where its branches meet again.
#pragma once

#include <cstdint>
#include <vector>

#include "ir/program.h"

namespace sluice::analysis {

struct Edge {
  ir::BlockId from = 0;
  std::uint32_t index = 0;  ///< Among the successors of `from`.
};

struct ControlFlow {
  explicit ControlFlow(const ir::Function& function);

  std::vector<std::vector<Edge>> incoming;
  std::vector<std::uint32_t> first_position;  ///< Of each block's instructions, counted through the blocks.
  std::vector<bool> is_in_loop;
};

/// The post-dominator forest. Tree 0 holds the blocks that can leave the function. Every other tree ends in a dead
/// end or an endless loop, and edges between trees do not count: that is what puts termination out of scope.
struct PostDominators {
  /// `can_throw` says for each block whether its edge for exceptions is ever taken.
  PostDominators(const ir::Function& function, const ControlFlow& flow, const std::vector<bool>& can_throw);

  std::vector<std::uint32_t> depth;  ///< From 1. The paths from a block meet at one of depth one less.
  std::vector<std::uint32_t> tree;
};

}  // namespace sluice::analysis
