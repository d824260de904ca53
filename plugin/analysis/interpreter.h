// Runs one function over abstract values until nothing changes.
#pragma once

#include <cstdint>

#include "analysis/solver.h"
#include "analysis/summary.h"

namespace sluice::analysis {

Summary interpret(Universe& universe, Solver& solver, std::uint32_t function, const Context& context);

}  // namespace sluice::analysis
