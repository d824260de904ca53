// Works out what a caller must tell a callee about its inputs.
#pragma once

#include <map>

#include "analysis/frame.h"
#include "analysis/substitution.h"

namespace sluice::analysis {

/// The facts about the inputs that the callee uses, as `uses` says it does. They become uses of the caller's own.
std::map<PathId, Fact> gather_facts(Frame& caller, Substitution& substitution, const IntMap<std::uint8_t>& uses);

}  // namespace sluice::analysis
