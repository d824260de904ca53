// The order of stages: the transitive closure of strict inclusion and of the declared orders. It stays acyclic.
#pragma once

#include <cstddef>
#include <vector>

#include "labels/principal_set.h"

namespace sluice::labels {

class StageOrder {
 public:
  /// Puts `earlier` before `later`. Returns false, and adds no order, if that would close a cycle.
  bool declare(const PrincipalSet& earlier, const PrincipalSet& later);

  /// Whether a stage `later` may follow, or continue, a stage `earlier`.
  bool allows(const PrincipalSet& earlier, const PrincipalSet& later) const;

 private:
  // Its members here are indices into declared_.
  using NodeSet = PrincipalSet;

  Principal node_of(const PrincipalSet& label);
  NodeSet nodes_after(const PrincipalSet& label) const;

  std::vector<PrincipalSet> declared_;
  std::vector<NodeSet> reachable_;  // For each node: itself and all that may follow it.
};

}  // namespace sluice::labels
