#include "analysis/summary.h"

namespace sluice::analysis {
namespace {

bool absorb_exit(Universe& universe, std::optional<Exit>& exit, const std::optional<Exit>& other) {
  if (!other) return false;
  if (!exit) {
    exit = other;
    return true;
  }
  const bool result_grew = universe.values.absorb(exit->result, other->result);
  return absorb(universe, exit->state, other->state) || result_grew;
}

Check check_of(SinkKind sink, Rule rule) {
  switch (sink) {
    case SinkKind::kConflict:
      return Check::kAbortChannel;
    case SinkKind::kRollback:
      return Check::kRollback;
    case SinkKind::kAmongLabelled:
      return Check::kAnnotation;
    case SinkKind::kLost:
    case SinkKind::kCaptured:
      return Check::kIncomplete;
    default:
      return rule == Rule::kTrust ? Check::kIntegrity : Check::kConfidentiality;
  }
}

}  // namespace

Check check_of(const Universe& universe, const Violation& violation) {
  switch (violation.rule) {
    case Rule::kSecrecy:
    case Rule::kTrust:
      return check_of(universe.sinks[violation.second].kind, violation.rule);
    case Rule::kOrder:
    case Rule::kOperandOrder:
      return Check::kStageOrder;
    case Rule::kOrderedBy:
      return Check::kAbortIntegrity;
    case Rule::kRepeatedOutput:
    case Rule::kTrappedRetry:
      return Check::kRetryEffect;
    default:
      return Check::kIncomplete;
  }
}

bool Summary::absorb(Universe& universe, Summary next) {
  function = next.function;
  bool grew = absorb_exit(universe, returned, next.returned);
  grew |= absorb_exit(universe, thrown, next.thrown);
  grew |= absorb_uses(inputs, next.inputs);
  grew |= demands.absorb(next.demands, [](IntMap<Demand>& mine, const auto& theirs) { return mine.absorb(theirs); });
  grew |= first.absorb(next.first);
  grew |= accesses.absorb(next.accesses);
  grew |= first_effects.absorb(next.first_effects);
  grew |= aborts.absorb(next.aborts);
  if (next.commits) {
    grew |= !commits || commits->absorb(*next.commits);
    if (!commits) commits = next.commits;
  }
  if (next.staged_call && !staged_call) {
    staged_call = next.staged_call;
    grew = true;
  }
  for (const auto& entry : next.pending) grew |= pending.insert(entry).second;
  grew |= lost.absorb(next.lost);
  violations = std::move(next.violations);
  events = std::move(next.events);
  return grew;
}

}  // namespace sluice::analysis
