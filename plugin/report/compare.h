// Relates SARIF logs to each other: a run to its baseline, and the shards of one run.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "report/sarif.h"

namespace sluice::report {

/// Sets each result's state. A result of the baseline excuses one result at most, so a copy of a leak is new.
void compare_with_baseline(SarifLog& log, const SarifLog& baseline);

/// Joins logs, each given with its path, and keeps one of each finding. A shard that is missing, repeated or from
/// another run becomes an error of the joined log, as does each error of the parts.
SarifLog merge(const std::vector<std::pair<std::string, SarifLog>>& parts);

}  // namespace sluice::report
