// Compares what a body does with what its declaration admits to, so that putting it out of sight hides nothing.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "analysis/ambient.h"
#include "analysis/result.h"
#include "analysis/summary.h"

namespace sluice::analysis {

/// The annotations that a declaration lacks.
struct Lack {
  struct DataLabel {
    SetId readers = kNoSet;
    SetId writers = kNoSet;
  };

  std::vector<SetId> stages;  ///< Accessed outside the bounds.
  SetId output = kNoSet;
  DataLabel result;
  SetId throws = kNoSet;
  std::map<std::uint32_t, DataLabel> parameters;  ///< By variable number.
  std::string obstacle;                           ///< Why no annotation will do, if that is so.
};

class BoundsChecker {
 public:
  BoundsChecker(Universe& universe, const Ambient& ambient);

  /// `summary` is that of the body inside a transaction. If the body is in sight, only its stages are checked.
  void check(const Summary& summary, const ir::Contract& contract, bool is_out_of_sight);

  /// With one fix for each declaration, however many bodies stand behind it.
  std::vector<Finding> findings();

 private:
  struct Case {
    const ir::Function* function;
    const ir::Contract* contract;
    Finding finding;
  };

  Universe& universe_;
  const Ambient& ambient_;
  std::vector<SetId> known_stages_;
  std::vector<Case> cases_;
  std::map<ir::SymbolId, Lack> lacks_;  // By declaration.
};

}  // namespace sluice::analysis
