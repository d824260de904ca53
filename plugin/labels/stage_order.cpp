#include "labels/stage_order.h"

#include <algorithm>

namespace sluice::labels {

bool StageOrder::declare(const PrincipalSet& earlier, const PrincipalSet& later) {
  const Principal from = node_of(earlier);
  const Principal to = node_of(later);
  if (reachable_[to].contains(from)) return false;
  for (PrincipalSet& nodes : reachable_) {
    if (nodes.contains(from)) nodes |= reachable_[to];
  }
  return true;
}

StageOrder::Position StageOrder::position_of(const PrincipalSet& label) const {
  Position position;
  for (Principal node = 0; node < declared_.size(); ++node) {
    if (!position.after.contains(node) && label.includes(declared_[node])) position.after |= reachable_[node];
    if (declared_[node].includes(label)) position.wider.insert(node);
  }
  return position;
}

Principal StageOrder::node_of(const PrincipalSet& label) {
  const auto node = static_cast<Principal>(std::find(declared_.begin(), declared_.end(), label) - declared_.begin());
  if (node < declared_.size()) return node;

  Position position = position_of(label);
  position.after.insert(node);
  for (PrincipalSet& nodes : reachable_) {
    if (nodes.overlaps(position.wider)) nodes |= position.after;
  }
  declared_.push_back(label);
  reachable_.push_back(std::move(position.after));
  return node;
}

}  // namespace sluice::labels
