#include "analysis/monitor.h"

namespace sluice::analysis {

std::uint32_t Monitor::number(Sink sink) {
  const Policy& policy = universe_.policy;
  if (!policy.depends_on_owner(sink.audience) && !policy.depends_on_owner(sink.writers)) sink.owner = kUnknownTerm;
  return universe_.sinks.intern(sink);
}

void Monitor::demand(Sink sink, const Taint& taint, const Witness& where, Via via) {
  if (taint.empty()) return;
  const std::uint32_t sink_number = number(sink);
  const IntMap<Demand>* known = frame_.summary.demands.find(sink_number);
  IntMap<Demand> open = known != nullptr ? *known : IntMap<Demand>();
  taint.for_each([&](std::uint32_t bits, TraceId trace) {
    const Atom atom(bits);
    if (atom.is_input()) return open.insert(bits, {trace, where, via});
    if (atom.has(Atom::kSecrecy) && sink.audience != kNoSet) {
      judge({Rule::kSecrecy, bits, sink_number, where, {}, trace, via});
    }
    if (atom.has(Atom::kTrust) && sink.writers != kNoSet) {
      judge({Rule::kTrust, bits, sink_number, where, {}, trace, via});
    }
  });
  if (!open.empty() && (known == nullptr || !open.is(*known))) frame_.summary.demands.set(sink_number, open);
}

void Monitor::judge(Violation violation) {
  const Verdict outcome = verdict(violation);
  if (outcome == Verdict::kHolds) return;
  violation.is_about_owners = outcome != Verdict::kBroken;
  frame_.has_unproven_owners |= violation.is_about_owners;
  const Check check = check_of(universe_, violation);
  Summary& summary = frame_.summary;
  if (check == Check::kIncomplete) {
    summary.lost.insert(violation.where.anchor, violation);
  } else if (!frame_.has_no_caller && (outcome == Verdict::kCallerMayKnowOwners || frame_.symbol().is(ir::kUnwritten) ||
                                       belongs_to_callers_transaction(check))) {
    summary.pending.try_emplace({violation.rule, violation.first, violation.second, violation.where.anchor}, violation);
  } else if (frame_.reported.emplace(check, violation.where.anchor, violation.is_about_owners).second) {
    summary.violations.push_back(violation);
  }
}

// A helper is not wrong for touching data in some order; the transaction that calls it is.
bool Monitor::belongs_to_callers_transaction(Check check) const {
  const bool needs_transaction = check == Check::kStageOrder || check == Check::kRollback ||
                                 check == Check::kRetryEffect || check == Check::kAbortIntegrity;
  const Depths inherited = frame_.context.depths;
  const bool opened_one = is_deeper(frame_.state.transaction.depths, inherited);
  return needs_transaction && inherited != kOutside && !opened_one;
}

Monitor::Verdict Monitor::verdict(const Violation& violation) {
  switch (violation.rule) {
    case Rule::kSecrecy:
    case Rule::kTrust: {
      const Source& source = universe_.sources[Atom(violation.first).number()];
      const Sink& sink = universe_.sinks[violation.second];
      return violation.rule == Rule::kSecrecy ? within(sink.audience, sink.owner, source.readers, source.owner)
                                              : within(source.writers, source.owner, sink.writers, sink.owner);
    }
    case Rule::kOrder:
    case Rule::kOperandOrder:
      return order_verdict(universe_.accesses[violation.first], universe_.accesses[violation.second]);
    case Rule::kOrderedBy: {
      const Access& forced = universe_.accesses[violation.first];
      const Access& ordered = universe_.accesses[violation.second];
      const SetId allowed = universe_.policy.label_of(ordered.data).ordered_by;
      if (allowed == kNoSet || forced.data == ordered.data) return Verdict::kHolds;
      const SetId forcers = forced.writes ? forced.conflict : universe_.policy.label_of(forced.data).writers;
      return within(forcers, forced.owner, allowed, ordered.owner);
    }
    case Rule::kRepeatedOutput: {
      const Access& stage = universe_.accesses[violation.first];
      const Sink& output = universe_.sinks[violation.second];
      return within(output.audience, output.owner, stage.conflict, stage.owner);
    }
    default:
      return Verdict::kBroken;
  }
}

Monitor::Verdict Monitor::order_verdict(const Access& earlier, const Access& later) {
  Policy& policy = universe_.policy;
  if (earlier.conflict == later.conflict && policy.depends_on_owner(later.conflict)) {
    return compare_owners(earlier.owner, later.owner, ir::kLess | ir::kEqual);
  }
  if (policy.includes(earlier.conflict, later.conflict)) {
    return within(later.conflict, later.owner, earlier.conflict, earlier.owner);
  }
  return policy.may_follow(earlier.conflict, later.conflict) ? Verdict::kHolds : Verdict::kBroken;
}

Monitor::Verdict Monitor::within(SetId inner, TermId inner_owner, SetId outer, TermId outer_owner) {
  const Policy& policy = universe_.policy;
  if (!policy.includes(outer, inner)) return Verdict::kBroken;
  if (!policy.depends_on_owner(inner) || !policy.depends_on_owner(outer)) return Verdict::kHolds;
  return compare_owners(inner_owner, outer_owner, ir::kEqual);
}

Monitor::Verdict Monitor::compare_owners(TermId a, TermId b, unsigned allowed) {
  if ((universe_.terms.relation(frame_.state.relations, a, b) & ~allowed) == 0) return Verdict::kHolds;
  return universe_.terms.depend_only_on_inputs(a, b) ? Verdict::kCallerMayKnowOwners : Verdict::kOwnersUnknown;
}

}  // namespace sluice::analysis
