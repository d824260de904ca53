// The order of stages: the transitive closure of strict inclusion and of the declared orders. It stays acyclic.
#pragma once

#include <vector>

#include "labels/principal_set.h"

namespace sluice::labels {

class StageOrder {
 public:
  /// Where a label stands among those of the declared orders. The members of both sets are indices of these.
  struct Position {
    PrincipalSet after;  ///< Those that may follow it.
    PrincipalSet wider;  ///< Those that include it.
  };

  /// Puts `earlier` before `later`. Returns false, and adds no order, if that would close a cycle.
  bool declare(const PrincipalSet& earlier, const PrincipalSet& later);

  /// Good until the next `declare`.
  Position position_of(const PrincipalSet& label) const;

  /// Whether declared orders let a stage follow another. It may also follow one whose label includes its own.
  static bool lead(const Position& from, const Position& to) { return from.after.overlaps(to.wider); }

 private:
  Principal node_of(const PrincipalSet& label);

  std::vector<PrincipalSet> declared_;
  std::vector<PrincipalSet> reachable_;  // For each of declared_: the indices of itself and of all that may follow it.
};

}  // namespace sluice::labels
