// The stages of each transaction and the downgrades, for a security review.
#pragma once

#include <vector>

#include "analysis/result.h"
#include "analysis/summary.h"

namespace sluice::analysis {

std::vector<StagePlan> plan_stages(Universe& universe, const std::vector<const Summary*>& summaries);

std::vector<Downgrade> list_downgrades(Universe& universe);

/// Puts each stage after all that it may follow.
void sort_into_stage_order(Policy& policy, std::vector<SetId>& stages);

}  // namespace sluice::analysis
