#include "analysis/transactions.h"

namespace sluice::analysis {
namespace {

// Deeper nesting counts as this deep, so that a loop or a recursion that opens transactions reaches a fixed point.
constexpr Depths kDeepest = 1U << 4U;

Depths deeper(Depths depths) {
  return static_cast<Depths>(((depths << 1U) & (2 * kDeepest - 1)) | (depths & kDeepest));
}
Depths shallower(Depths depths) { return static_cast<Depths>((depths >> 1U) | (depths & kOutside)); }

}  // namespace

void Transactions::access(ir::SymbolId data, TermId owner, bool writes, const Taint& choice) {
  Policy& policy = universe_.policy;
  const SetId stage = policy.label_of(data).conflict;
  const Witness where = frame_.here(data, writes);
  const Sink sink{SinkKind::kConflict, stage, kNoSet, owner};
  monitor_.demand(sink, frame_.observable_pc(), where, Via::kPc);
  monitor_.demand(sink, choice, where, Via::kChoice);
  frame_.events[frame_.position].push_back({current().opened_at, current().is_open(), nullptr, where, stage});

  const std::uint32_t number = universe_.accesses.intern(
      {stage, policy.depends_on_owner(stage) ? owner : kUnknownTerm, writes, policy.has_ordered_by() ? data : 0});
  follow_last(number, where);
  follow_earlier(number, where);
  if (!current().is_open()) return;
  current().last = AccessSet(number, where);
  current().seen.insert(number, where);
}

void Transactions::follow_last(std::uint32_t access, const Witness& where) {
  current().last.for_each([&](std::uint32_t earlier, const Witness& other) {
    if (earlier == kCallersAccesses) return frame_.summary.first.insert(access, where);
    monitor_.judge({Rule::kOrder, earlier, access, where, other});
  });
}

void Transactions::follow_earlier(std::uint32_t access, const Witness& where) {
  if (frame_.context.depths != kOutside) frame_.summary.accesses.insert(access, where);
  if (!current().is_open()) return;
  if (!frame_.function.unordered.empty()) {
    OperandAccesses& recorded = frame_.operand_accesses[frame_.position];
    recorded.accesses.insert(access, where);
    recorded.relations = frame_.state.relations;
    recorded.depths = current().depths;
  }
  current().effects.for_each([&](std::uint32_t output, const Witness& shown) {
    monitor_.judge({Rule::kRepeatedOutput, access, output, shown, where});
  });
  if (!universe_.policy.has_ordered_by()) return;
  current().seen.for_each([&](std::uint32_t earlier, const Witness& other) {
    if (earlier == kCallersAccesses) return;
    monitor_.judge({Rule::kOrderedBy, earlier, access, where, other});
    if (universe_.accesses[earlier].conflict == universe_.accesses[access].conflict) {
      monitor_.judge({Rule::kOrderedBy, access, earlier, other, where});
    }
  });
}

void Transactions::output(const Sink& sink, const Witness& where) {
  if (!frame_.context.is_retried || !current().is_open()) return;
  const std::uint32_t number = monitor_.number({sink.kind, sink.audience, kNoSet, sink.owner});
  place_in_stage(number, where);
  current().effects.insert(number, where);
}

void Transactions::place_in_stage(std::uint32_t output, const Witness& where) {
  current().last.for_each([&](std::uint32_t stage, const Witness& other) {
    if (stage == kCallersAccesses) return frame_.summary.first_effects.insert(output, where);
    monitor_.judge({Rule::kRepeatedOutput, stage, output, where, other});
  });
}

void Transactions::staged_call(const Witness& where, bool is_trapped) {
  if (!frame_.context.is_retried || !current().is_open()) return;
  if (is_trapped) {
    monitor_.judge({Rule::kTrappedRetry, 0, 0, where, {}});
  } else if (!frame_.summary.staged_call) {
    frame_.summary.staged_call = where;
  }
}

void Transactions::demand_flow_to_write(std::uint32_t write, const Witness& written, const Abort& abort) {
  if (write == kCallersAccesses) {
    frame_.summary.aborts.absorb(abort);
    return;
  }
  const Access& access = universe_.accesses[write];
  if (!access.writes || abort.decision.empty()) return;
  Witness where = abort.where;
  where.symbol = written.symbol;
  where.descent = universe_.traces.join(where.descent, {StepKind::kWrite, written.anchor, written.symbol});
  monitor_.demand({SinkKind::kRollback, access.conflict, kNoSet, access.owner}, abort.decision, where, Via::kPc);
}

void Transactions::abort(const Abort& abort) {
  if (!current().is_open()) return;
  current().seen.for_each([&](auto write, const Witness& written) { demand_flow_to_write(write, written, abort); });
  current().doubt.absorb(abort.decision);
}

void Transactions::start_unwinding(const Abort& abort) {
  current().seen.for_each([&](std::uint32_t access, const Witness&) {
    if (access != kCallersAccesses && !universe_.accesses[access].writes) return;
    absorb_aborts(current().undone, {access, abort});
  });
}

void Transactions::finish_unwinding() {
  current().undone.for_each([&](std::uint32_t write, const Abort& abort) {
    if (const Witness* written = current().seen.find(write)) demand_flow_to_write(write, *written, abort);
  });
}

void Transactions::begin() {
  if (!current().is_open()) {
    current() = {};
    current().opened_at = frame_.site;
  }
  current().depths = deeper(current().depths);
}

Deferred Transactions::commit() { return settle(shallower(current().depths), true); }

void Transactions::roll_back() {
  abort({united(frame_.full_pc(), current().commit_pc), frame_.here()});
  settle(shallower(current().depths), false);
}

Deferred Transactions::end(Depths outer, const ir::Instruction& instruction) {
  if (!is_deeper(current().depths, outer)) return {};
  if (instruction.has(ir::kUnwinding)) {
    finish_unwinding();
  } else if (!instruction.has(ir::kCommits)) {
    abort({united(frame_.full_pc(), current().commit_pc), frame_.here()});
  }
  return settle(outer, instruction.has(ir::kCommits));
}

Deferred Transactions::settle(Depths depths, bool commits) {
  Deferred deferred;
  if (!current().is_open()) return deferred;
  if (commits && (depths & kOutside) != 0) {
    deferred = {current().deferred, united(frame_.pc(), current().doubt)};
    if (current().seen.contains(kCallersAccesses)) {
      frame_.summary.commits = united(frame_.summary.commits.value_or(Taint()), deferred.pc);
    }
  }
  const Taint commit_pc = commits ? united(current().commit_pc, frame_.full_pc()) : current().commit_pc;
  if (depths == kOutside) current() = {};
  current().depths = depths;
  current().commit_pc = commit_pc;
  return deferred;
}

void Transactions::check_skipped_commit() {
  if (frame_.context.depths != kOutside || (current().depths & kOutside) == 0 || !current().is_open()) return;
  abort({current().commit_pc, {current().opened_at, frame_.index}});
}

void Transactions::check_operands(const ir::UnorderedOperands& operands) {
  AccessSet earlier;
  for (std::size_t i = 1; i < operands.boundaries.size(); ++i) {
    AccessSet own;
    for (auto entry = frame_.operand_accesses.lower_bound(operands.boundaries[i - 1]);
         entry != frame_.operand_accesses.end() && entry->first < operands.boundaries[i]; ++entry) {
      frame_.state.relations = entry->second.relations;
      current().depths = entry->second.depths;
      entry->second.accesses.for_each([&](std::uint32_t access, const Witness& other) {
        if (own.contains(access)) return;
        own.set(access, other);
        earlier.for_each([&](std::uint32_t written_first, const Witness& where) {
          monitor_.judge({Rule::kOperandOrder, access, written_first, where, other});
        });
      });
    }
    earlier.absorb(own);
  }
}

}  // namespace sluice::analysis
