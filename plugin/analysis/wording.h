// Puts a violation into words that need no knowledge of the paper.
#pragma once

#include <cstdint>
#include <vector>

#include "analysis/result.h"
#include "analysis/summary.h"

namespace sluice::analysis {

/// `function` is the one whose summary holds the violation.
Finding describe(Universe& universe, std::uint32_t function, const Violation& violation);

/// The notes for how labelled data travelled.
std::vector<Note> describe(Universe& universe, std::uint32_t function, TraceId trace);

}  // namespace sluice::analysis
