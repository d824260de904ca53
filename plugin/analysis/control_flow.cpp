#include "analysis/control_flow.h"

#include <algorithm>

namespace sluice::analysis {

ControlFlow::ControlFlow(const ir::Function& function)
    : incoming(function.blocks.size()), is_in_loop(function.blocks.size()) {
  std::uint32_t position = 0;
  std::vector<ir::BlockId> loop_end(function.blocks.size());
  for (ir::BlockId id = 0; id < function.blocks.size(); ++id) {
    const ir::Block& block = function.blocks[id];
    first_position.push_back(position);
    position += static_cast<std::uint32_t>(block.instructions.size());
    for (std::uint32_t index = 0; index < block.successors.size(); ++index) {
      incoming[block.successors[index]].push_back({id, index});
      if (block.successors[index] <= id) loop_end[block.successors[index]] = id + 1;
    }
  }
  // Every cycle lies within the spans of its backward edges.
  ir::BlockId end = 0;
  for (ir::BlockId id = 0; id < function.blocks.size(); ++id) {
    end = std::max(end, loop_end[id]);
    is_in_loop[id] = id < end;
  }
}

namespace {

// The semi-NCA algorithm on the reversed graph. Nodes are numbered in depth-first order, and 0 is a virtual root.
class Search {
 public:
  Search(const ir::Function& function, const ControlFlow& flow, const std::vector<bool>& can_throw,
         PostDominators& result)
      : function_(function), flow_(flow), can_throw_(can_throw), result_(result), number_(function.blocks.size()) {}

  void run() {
    const auto count = static_cast<ir::BlockId>(function_.blocks.size());
    for (ir::BlockId block = 0; block < count; ++block) {
      const ir::Op op = function_.blocks[block].instructions.back().op;
      if (op == ir::Op::kReturn || op == ir::Op::kEscape) visit(block, 0, 0);
    }
    for (ir::BlockId block = count; block-- > 0;) {
      if (number_[block] == 0) visit(block, 0, block + 1);
    }
    find_semidominators();
    for (std::uint32_t node = 1; node < nodes_.size(); ++node) {
      std::uint32_t& dominator = nodes_[node].parent;
      while (dominator > nodes_[node].semi) dominator = nodes_[dominator].parent;
      result_.depth[nodes_[node].block] = dominator == 0 ? 1 : result_.depth[nodes_[dominator].block] + 1;
    }
  }

 private:
  struct Node {
    ir::BlockId block = 0;
    std::uint32_t parent = 0;
    std::uint32_t ancestor = 0;
    std::uint32_t semi = 0;
    std::uint32_t lowest_semi = 0;
  };

  bool is_taken(Edge edge) const {
    const ir::Op op = function_.blocks[edge.from].instructions.back().op;
    const bool has_exception_edge = op == ir::Op::kCall || op == ir::Op::kMayFail || op == ir::Op::kCatch;
    return !has_exception_edge || edge.index == 0 || can_throw_[edge.from];
  }

  void visit(ir::BlockId block, std::uint32_t parent, std::uint32_t tree) {
    const auto node = static_cast<std::uint32_t>(nodes_.size());
    number_[block] = node;
    result_.tree[block] = tree;
    nodes_.push_back({block, parent, parent, parent, node});
    for (const Edge edge : flow_.incoming[block]) {
      if (number_[edge.from] == 0 && is_taken(edge)) visit(edge.from, node, tree);
    }
  }

  void find_semidominators() {
    for (auto node = static_cast<std::uint32_t>(nodes_.size() - 1); node > 0; --node) {
      const ir::BlockId block = nodes_[node].block;
      const std::vector<ir::BlockId>& successors = function_.blocks[block].successors;
      for (std::uint32_t index = 0; index < successors.size(); ++index) {
        if (!is_taken({block, index}) || result_.tree[successors[index]] != result_.tree[block]) continue;
        nodes_[node].semi = std::min(nodes_[node].semi, lowest_semi(number_[successors[index]], node));
      }
      nodes_[node].lowest_semi = nodes_[node].semi;
    }
  }

  // The least semidominator among the node and its ancestors that come after `current`, with path compression.
  std::uint32_t lowest_semi(std::uint32_t node, std::uint32_t current) {
    if (node <= current) return node;
    const std::uint32_t ancestor = nodes_[node].ancestor;
    if (ancestor > current) {
      nodes_[node].lowest_semi = std::min(nodes_[node].lowest_semi, lowest_semi(ancestor, current));
      nodes_[node].ancestor = nodes_[ancestor].ancestor;
    }
    return nodes_[node].lowest_semi;
  }

  const ir::Function& function_;
  const ControlFlow& flow_;
  const std::vector<bool>& can_throw_;
  PostDominators& result_;
  std::vector<std::uint32_t> number_;
  std::vector<Node> nodes_{Node{}};
};

}  // namespace

PostDominators::PostDominators(const ir::Function& function, const ControlFlow& flow,
                               const std::vector<bool>& can_throw)
    : depth(function.blocks.size()), tree(function.blocks.size()) {
  Search(function, flow, can_throw, *this).run();
}

}  // namespace sluice::analysis
