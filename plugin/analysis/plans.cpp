#include "analysis/plans.h"

#include <algorithm>
#include <map>
#include <set>
#include <unordered_set>

#include "analysis/names.h"

namespace sluice::analysis {
namespace {

using Position = std::tuple<std::string, unsigned, unsigned>;

Position position_of(const SourceRange& range) { return {range.file, range.line, range.column}; }

struct Draft {
  std::uint32_t function = 0;
  ir::SiteId site = 0;
  std::vector<const Event*> events;
};

StagePlan complete(Universe& universe, Draft draft) {
  std::map<SetId, std::map<std::tuple<Position, std::string, bool>, ir::SiteId>> accesses;
  std::unordered_set<const Summary*> visited;
  while (!draft.events.empty()) {
    const Event& event = *draft.events.back();
    draft.events.pop_back();
    if (event.callee == nullptr) {
      const Witness& access = event.access;
      const ir::SiteId site = access.anchor != 0 ? access.anchor : draft.site;
      accesses[event.stage].try_emplace(
          {position_of(range_of(universe.program, site)), universe.symbol(access.symbol).name, access.writes}, site);
    } else if (visited.insert(event.callee).second) {
      for (const Event& inner : event.callee->events) {
        if (inner.is_in_transaction) draft.events.push_back(&inner);
      }
    }
  }
  std::vector<SetId> order;
  for (const auto& entry : accesses) order.push_back(entry.first);
  sort_into_stage_order(universe.policy, order);

  const ir::Function& function = universe.program.functions[draft.function];
  StagePlan plan{function.qualified_name, range_of(universe.program, draft.site), {}};
  for (const SetId label : order) {
    Stage& stage = plan.stages.emplace_back(Stage{Names(universe, function).label(label), {}});
    for (const auto& [key, site] : accesses[label]) {
      stage.accesses.push_back({std::get<1>(key), std::get<2>(key), range_of(universe.program, site)});
    }
  }
  return plan;
}

}  // namespace

void sort_into_stage_order(Policy& policy, std::vector<SetId>& stages) {
  std::vector<SetId> sorted;
  for (const SetId stage : stages) {
    // Everything that must precede it already precedes whatever it must precede.
    const auto follows = [&](SetId other) { return policy.may_follow(stage, other); };
    sorted.insert(std::find_if(sorted.begin(), sorted.end(), follows), stage);
  }
  stages = std::move(sorted);
}

std::vector<StagePlan> plan_stages(Universe& universe, const std::vector<const Summary*>& summaries) {
  std::map<Position, Draft> drafts;
  for (const Summary* summary : summaries) {
    for (const Event& event : summary->events) {
      if (!event.is_in_transaction || event.transaction == 0) continue;
      const Position position = position_of(range_of(universe.program, event.transaction));
      drafts.try_emplace(position, Draft{summary->function, event.transaction, {}})
          .first->second.events.push_back(&event);
    }
  }
  std::vector<StagePlan> plans;
  for (auto& [position, draft] : drafts) {
    StagePlan plan = complete(universe, std::move(draft));
    if (!plan.stages.empty()) plans.push_back(std::move(plan));
  }
  return plans;
}

std::vector<Downgrade> list_downgrades(Universe& universe) {
  std::map<std::pair<Position, std::string>, Downgrade> found;
  for (const ir::Function& function : universe.program.functions) {
    for (const ir::Block& block : function.blocks) {
      for (const ir::Instruction& instruction : block.instructions) {
        if (instruction.op != ir::Op::kDowngrade) continue;
        const Label label = universe.policy.label_of(instruction.symbol);
        const bool endorses = label.writers != kNoSet;
        const Downgrade downgrade{endorses, Names(universe, function).label(endorses ? label.writers : label.readers),
                                  universe.symbol(instruction.symbol).name, function.qualified_name,
                                  range_of(universe.program, instruction.site)};
        found.try_emplace({position_of(downgrade.range), downgrade.label}, downgrade);
      }
    }
  }
  std::vector<Downgrade> downgrades;
  for (auto& entry : found) downgrades.push_back(std::move(entry.second));
  return downgrades;
}

}  // namespace sluice::analysis
