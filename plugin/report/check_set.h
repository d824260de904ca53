// Which checks a list of clang-tidy's globs selects.
#pragma once

#include <bitset>
#include <string_view>

#include "analysis/result.h"

namespace sluice::report {

/// Indexed by analysis::Check.
using CheckSet = std::bitset<analysis::kCheckNames.size()>;

inline bool has(const CheckSet& set, analysis::Check check) { return set[static_cast<std::size_t>(check)]; }

/// Applies globs such as "-*,sluice-abort-*" in order, starting from no check.
CheckSet checks_matching(std::string_view globs);

/// The same, but a glob with a leading '-' is ignored, as in a NOLINT comment.
CheckSet checks_matching_positive(std::string_view globs);

/// The checks that are on, given the globs of .clang-tidy and then those of the command line. Unless one of them
/// switches a Sluice check on by name, all start on and .clang-tidy's globs for other checks do not count.
/// Throws std::runtime_error, with a suggestion, for a glob that is meant for Sluice and matches nothing.
CheckSet enabled_checks(std::string_view configured, std::string_view requested);

}  // namespace sluice::report
