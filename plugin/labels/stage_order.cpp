#include "labels/stage_order.h"

#include <algorithm>

namespace sluice::labels {

bool StageOrder::declare(const PrincipalSet& earlier, const PrincipalSet& later) {
  const Principal from = node_of(earlier);
  const Principal to = node_of(later);
  if (reachable_[to].contains(from)) return false;
  for (NodeSet& nodes : reachable_) {
    if (nodes.contains(from)) nodes |= reachable_[to];
  }
  return true;
}

bool StageOrder::allows(const PrincipalSet& earlier, const PrincipalSet& later) const {
  if (earlier.includes(later)) return true;
  const std::vector<Principal> nodes = nodes_after(earlier).members();
  return std::any_of(nodes.begin(), nodes.end(), [&](Principal node) { return declared_[node].includes(later); });
}

StageOrder::NodeSet StageOrder::nodes_after(const PrincipalSet& label) const {
  NodeSet after;
  for (Principal node = 0; node < declared_.size(); ++node) {
    if (!after.contains(node) && label.includes(declared_[node])) after |= reachable_[node];
  }
  return after;
}

Principal StageOrder::node_of(const PrincipalSet& label) {
  const auto node = static_cast<Principal>(std::find(declared_.begin(), declared_.end(), label) - declared_.begin());
  if (node < declared_.size()) return node;

  NodeSet after = nodes_after(label);
  after.insert(node);
  NodeSet wider;
  for (Principal other = 0; other < node; ++other) {
    if (declared_[other].includes(label)) wider.insert(other);
  }
  for (NodeSet& nodes : reachable_) {
    NodeSet bridges = wider;
    bridges &= nodes;
    if (!bridges.empty()) nodes |= after;
  }
  declared_.push_back(label);
  reachable_.push_back(std::move(after));
  return node;
}

}  // namespace sluice::labels
