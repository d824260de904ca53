#include "analysis/call.h"

#include <algorithm>

#include "analysis/context.h"
#include "analysis/memory.h"
#include "analysis/monitor.h"
#include "analysis/substitution.h"
#include "analysis/transactions.h"

namespace sluice::analysis {
namespace {

class Call {
 public:
  Call(Frame& frame, Solver& solver, std::uint32_t callee, const Invocation& invocation)
      : frame_(frame),
        universe_(frame.universe),
        solver_(solver),
        callee_(callee),
        invocation_(invocation),
        monitor_(frame),
        transactions_(frame),
        memory_(frame),
        full_pc_(united(invocation.pc, Taint(Atom::caller_pc().bits(), 0))) {}

  void apply(Outcome& outcome) {
    const State before = frame_.state;
    start_substitution();
    const Summary& summary = find_summary();
    // A nested transaction joins the outer one, and only that is retried.
    if (has(ir::kRetried) && !frame_.context.is_retried) {
      taint_accumulated_state(summary);
      start_substitution();
    }
    const TransactionState& transaction = frame_.state.transaction;
    frame_.events[frame_.position].push_back({transaction.opened_at, transaction.is_open(), &summary, {}});
    apply_demands(summary);
    apply_pending(summary);
    apply_transaction(summary);
    if (summary.commits) {
      outcome.commits = united(outcome.commits.value_or(Taint()), substitution_->taint(*summary.commits, frame_.pc()));
    }
    add_exit(summary.returned, outcome.returned, outcome, false);
    add_exit(summary.thrown, outcome.thrown, outcome, true);
    solver_.spend(substitution_->cost());
    // What the substitution has named stays named, but a rival callee must not see this one's doubts.
    frame_.state.transaction = before.transaction;
  }

 private:
  bool has(ir::Flag flag) const { return (invocation_.flags & flag) != 0; }

  void start_substitution() {
    substitution_.emplace(frame_, invocation_.arguments, universe_.symbol(universe_.program.functions[callee_].symbol));
  }

  // A summary shows which inputs matter; facts about those select a more exact summary, which may use more of them.
  const Summary& find_summary() {
    Context context;
    context.depths = frame_.state.transaction.depths;
    context.is_retried =
        has(ir::kRetried) || (frame_.context.is_retried && frame_.state.transaction.is_open() && !has(ir::kOnce));
    context.is_in_try = !has(ir::kNoThrow) && (has(ir::kInTry) || frame_.context.is_in_try);
    IntMap<std::uint8_t> uses;
    for (;;) {
      const Summary& summary = solver_.summary(callee_, context);
      const bool uses_more = absorb_uses(uses, summary.inputs);
      if (!uses_more) return summary;
      solver_.spend(uses.size());
      std::map<PathId, Fact> facts = gather_facts(frame_, *substitution_, uses);
      if (facts == context.facts) return summary;
      context.facts = std::move(facts);
    }
  }

  // What the body both reads and writes differs with the number of attempts, and so with conflicts in its stages.
  void taint_accumulated_state(const Summary& summary) {
    Taint retries;
    summary.accesses.for_each([&](std::uint32_t number, const Witness& where) {
      const Access& access = universe_.accesses[substitution_->access(number)];
      const TraceId trace = universe_.traces.join(0, {StepKind::kRetry, where.anchor, where.symbol});
      retries.absorb(universe_.source_taint({access.conflict, kNoSet, access.owner}, trace, Atom::kRetries));
    });
    if (retries.empty()) return;

    Paths& paths = universe_.paths;
    std::vector<PathId> written;
    std::multimap<PathId, PathId> read;  // By root.
    const auto note_read = [&](std::uint32_t bits, const auto&) {
      if (Atom(bits).is_input()) read.emplace(paths.root(Atom(bits).number()), Atom(bits).number());
    };
    summary.demands.for_each([&](auto, const IntMap<Demand>& atoms) { atoms.for_each(note_read); });
    for (const std::optional<Exit>* exit : {&summary.returned, &summary.thrown}) {
      if (!*exit) continue;
      universe_.values.flatten((*exit)->result).for_each(note_read);
      (*exit)->state.memory.for_each([&](PathId root, const Value& whole) {
        const std::uint8_t* use = summary.inputs.find(root);
        if (use == nullptr || (*use & kWrittenByEachAttempt) == 0) return;
        universe_.values.for_each_written(whole, root, [&](PathId path, const Value& value) {
          written.push_back(path);
          Values::for_each_node(value, [&](const Value& node) {
            node.taint.for_each(note_read);
            node.copies.for_each([&](PathId input, Present) {
              if (!paths.is_within(input, path)) read.emplace(paths.root(input), input);
            });
          });
        });
      });
    }
    for (const PathId path : written) {
      const auto [first, last] = read.equal_range(paths.root(path));
      if (std::none_of(first, last, [&](const auto& entry) { return paths.overlap(entry.second, path); })) continue;
      substitution_->address(path).pointees.for_each([&](PathId place, Present) {
        if (!is_labelled(place)) memory_.write(IntSet(place, {}), tainted(retries), true);
      });
    }
  }

  // Labelled data is the transaction's own, so a retry undoes what an attempt wrote to it.
  bool is_labelled(PathId path) {
    const std::vector<Place::Enclosure> enclosures = memory_.describe(path).enclosures;
    return std::any_of(enclosures.begin(), enclosures.end(), [](const auto& outer) { return outer.guard.is_accessed; });
  }

  void apply_demands(const Summary& summary) {
    const Taint observable_pc = united(full_pc_, frame_.state.transaction.doubt);
    summary.demands.for_each([&](std::uint32_t number, const IntMap<Demand>& atoms) {
      const Sink sink = substitution_->sink(number);
      const bool sees_failures = sink.kind == SinkKind::kConflict || sink.kind == SinkKind::kOutput;
      const bool is_lost = sink.kind == SinkKind::kLost || sink.kind == SinkKind::kCaptured;
      atoms.for_each([&](std::uint32_t atom, const Demand& demand) {
        const Taint taint = substitution_->taint(Taint(atom, demand.trace), sees_failures ? observable_pc : full_pc_);
        if (taint.empty()) return;
        monitor_.demand(sink, taint, is_lost ? demand.sink : substitution_->witness(demand.sink), demand.via);
      });
    });
    frame_.summary.lost.absorb(summary.lost);
  }

  void apply_pending(const Summary& summary) {
    for (auto [key, violation] : summary.pending) {
      switch (violation.rule) {
        case Rule::kSecrecy:
        case Rule::kTrust:
          violation.first = substitution_->source_atom(violation.first);
          violation.second = monitor_.number(substitution_->sink(violation.second));
          break;
        case Rule::kRepeatedOutput:
          violation.first = substitution_->access(violation.first);
          violation.second = monitor_.number(substitution_->sink(violation.second));
          break;
        default:
          violation.first = substitution_->access(violation.first);
          violation.second = substitution_->access(violation.second);
      }
      violation.where = substitution_->witness(violation.where);
      violation.other = substitution_->witness(violation.other);
      // A bounded body is checked for order on its own.
      if (!has(ir::kBounded) || check_of(universe_, violation) != Check::kStageOrder) monitor_.judge(violation);
    }
  }

  void apply_transaction(const Summary& summary) {
    if (!has(ir::kBounded)) {
      summary.first.for_each([&](std::uint32_t access, const Witness& where) {
        transactions_.follow_last(substitution_->access(access), substitution_->witness(where));
      });
    }
    summary.accesses.for_each([&](std::uint32_t access, const Witness& where) {
      transactions_.follow_earlier(substitution_->access(access), substitution_->witness(where));
    });
    summary.first_effects.for_each([&](std::uint32_t output, const Witness& where) {
      transactions_.place_in_stage(monitor_.number(substitution_->sink(output)), substitution_->witness(where));
    });
    if (summary.staged_call && !has(ir::kRetried)) {
      transactions_.staged_call(substitution_->witness(*summary.staged_call), has(ir::kTrapsRetry));
    }
    if (!summary.aborts.decision.empty()) transactions_.abort(translate(summary.aborts));
  }

  // A destructor runs under the pc of its declaration, but whether it rolls back depends on the path taken.
  Abort translate(const Abort& theirs) {
    return {substitution_->taint(theirs.decision, united(full_pc_, frame_.pc())), substitution_->witness(theirs.where)};
  }

  AccessSet translate(const AccessSet& theirs, const AccessSet& callers) {
    AccessSet mine = theirs.contains(kCallersAccesses) ? callers : AccessSet();
    theirs.for_each([&](std::uint32_t access, const Witness& where) {
      if (access != kCallersAccesses) mine.insert(substitution_->access(access), substitution_->witness(where));
    });
    return mine;
  }

  TransactionState transaction_after(const TransactionState& theirs, bool is_thrown) {
    const TransactionState before = frame_.state.transaction;
    if (const Abort* abort = theirs.undone.find(kCallersAccesses); abort != nullptr && is_thrown) {
      transactions_.start_unwinding(translate(*abort));
    }
    TransactionState mine = std::exchange(frame_.state.transaction, before);
    if (!theirs.seen.contains(kCallersAccesses)) {
      mine = {};
      mine.opened_at = theirs.is_open() ? frame_.site : 0;
      mine.commit_pc = before.commit_pc;
    }
    mine.depths = theirs.depths;
    mine.last = has(ir::kBounded) && theirs.is_open() ? before.last : translate(theirs.last, before.last);
    mine.seen = translate(theirs.seen, before.seen);
    theirs.undone.for_each([&](std::uint32_t write, const Abort& abort) {
      if (write == kCallersAccesses) return;
      absorb_aborts(mine.undone, {substitution_->access(write), translate(abort)});
    });
    theirs.effects.for_each([&](std::uint32_t output, const Witness& where) {
      mine.effects.insert(monitor_.number(substitution_->sink(output)), substitution_->witness(where));
    });
    theirs.deferred.for_each([&](std::uint32_t code, const Value& callable) {
      mine.deferred.absorb({code, substitution_->value(callable, full_pc_)},
                           [&](Value& a, const Value& b) { return universe_.values.absorb(a, b); });
    });
    mine.doubt.absorb(substitution_->taint(theirs.doubt, full_pc_));
    if (theirs.depths != before.depths || theirs.is_open()) {
      mine.commit_pc.absorb(substitution_->taint(theirs.commit_pc, united(full_pc_, frame_.pc())));
    }
    return mine;
  }

  void add_exit(const std::optional<Exit>& theirs, std::optional<Exit>& joined, Outcome& outcome, bool is_thrown) {
    if (!theirs) return;
    struct Write {
      IntSet places;
      Value value;
    };
    std::vector<Write> writes;
    Paths& paths = universe_.paths;
    const auto add_write = [&](PathId path, const Value& value) {
      const IntSet& places = substitution_->address(path).pointees;
      bool outlives_caller = false;
      places.for_each([&](PathId place, Present) { outlives_caller |= paths.is_input(place); });
      writes.push_back({places, substitution_->value(value, outlives_caller ? full_pc_ : invocation_.pc)});
    };
    theirs->state.memory.for_each(
        [&](PathId root, const Value& whole) { universe_.values.for_each_written(whole, root, add_write); });
    Value result = substitution_->value(theirs->result, invocation_.pc);
    outcome.decision.absorb(substitution_->taint(theirs->state.pc.taint(), {}));
    IntMap<Value> exceptions = is_thrown ? IntMap<Value>() : frame_.state.exceptions;
    theirs->state.exceptions.for_each([&](std::uint32_t type, const Value& exception) {
      exceptions.set(type, substitution_->value(exception, invocation_.pc));
    });
    TransactionState transaction = transaction_after(theirs->state.transaction, is_thrown);

    Relations relations = frame_.state.relations;
    for (const TermId condition : universe_.terms.conditions(theirs->state.relations)) {
      const Term& term = universe_.terms[condition];
      if (universe_.terms.depend_only_on_inputs(term.left, term.right))
        universe_.terms.assume(relations, substitution_->term(condition));
    }

    const State before = frame_.state;
    frame_.runs_once = has(ir::kOnce);
    for (const Write& write : writes) memory_.write(write.places, write.value, false);
    frame_.runs_once = false;
    Exit mine{std::exchange(frame_.state, before), std::move(result)};
    mine.state.transaction = std::move(transaction);
    mine.state.exceptions = std::move(exceptions);
    mine.state.relations = std::move(relations);
    if (joined) {
      absorb(universe_, joined->state, mine.state);
      universe_.values.absorb(joined->result, mine.result);
    } else {
      joined = std::move(mine);
    }
  }

  Frame& frame_;
  Universe& universe_;
  Solver& solver_;
  std::uint32_t callee_;
  const Invocation& invocation_;
  Monitor monitor_;
  Transactions transactions_;
  Memory memory_;
  Taint full_pc_;
  std::optional<Substitution> substitution_;
};

}  // namespace

void apply_call(Frame& frame, Solver& solver, std::uint32_t callee, const Invocation& invocation, Outcome& outcome) {
  Call(frame, solver, callee, invocation).apply(outcome);
}

}  // namespace sluice::analysis
