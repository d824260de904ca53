// Applies a callee's summary at a call.
#pragma once

#include <optional>
#include <vector>

#include "analysis/frame.h"
#include "analysis/solver.h"

namespace sluice::analysis {

/// How a call can end, over all its possible callees.
struct Outcome {
  std::optional<Exit> returned;
  std::optional<Exit> thrown;
  Taint decision;  ///< What decides between the two.
  /// What decides that a callee commits the caller's transaction, if it may.
  std::optional<Taint> commits;
};

struct Invocation {
  std::vector<Value> arguments;
  Taint pc;                 ///< Without the callers'.
  std::uint32_t flags = 0;  ///< Those of ir::Op::kCall.
};

/// Adds the outcome of one definition to `outcome`. The frame's state is left as it was.
void apply_call(Frame& frame, Solver& solver, std::uint32_t callee, const Invocation& invocation, Outcome& outcome);

}  // namespace sluice::analysis
