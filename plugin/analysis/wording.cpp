#include "analysis/wording.h"

#include <algorithm>

#include "analysis/names.h"

namespace sluice::analysis {
namespace {

class Writer {
 public:
  Writer(Universe& universe, std::uint32_t function)
      : universe_(universe), names_(universe, universe.program.functions[function]) {}

  Finding write(const Violation& violation) {
    finding_.check = check_of(universe_, violation);
    finding_.range = range_of(universe_.program, violation.where.anchor);
    finding_.function = universe_.program.functions[violation.where.function].qualified_name;
    switch (violation.rule) {
      case Rule::kSecrecy:
      case Rule::kTrust:
        write_flow(violation);
        break;
      case Rule::kOrder:
      case Rule::kOperandOrder:
        write_order(violation);
        break;
      case Rule::kOrderedBy:
        write_ordered_by(violation);
        break;
      case Rule::kRepeatedOutput:
        write_repeated_output(violation);
        break;
      case Rule::kTrappedRetry:
        say("a conflict in " + event(violation.where) + " cannot be retried, because the exception cannot get out",
            "make the call outside any destructor or noexcept function, and rethrow from catch (...)");
        break;
      default:
        write_lost(violation, violation.rule == Rule::kLostTransaction ? "the open transaction" : "labelled data");
    }
    add_notes(violation.where.descent);
    return std::move(finding_);
  }

  std::vector<Note> notes(TraceId trace) {
    add_notes(trace);
    return std::move(finding_.flow);
  }

 private:
  void say(std::string message, std::string remedy) {
    finding_.message = std::move(message);
    finding_.remedy = std::move(remedy);
  }

  bool is_call(ir::SymbolId symbol) const {
    const ir::Kind kind = universe_.symbol(symbol).kind;
    return kind == ir::Kind::kFunction || kind == ir::Kind::kStage;
  }

  std::string noun(const Witness& witness) const {
    return is_call(witness.symbol) ? "call" : witness.writes ? "write" : "read";
  }

  std::string phrase(const Witness& witness) const {
    return noun(witness) + (is_call(witness.symbol) ? " to " : " of ") + names_.data(witness.symbol);
  }

  std::string event(const Witness& witness) const {
    return witness.descent == 0 ? "this " + phrase(witness) : "the " + phrase(witness) + " in this call";
  }

  void add_note(ir::SiteId site, std::string message) {
    if (site == 0) return;
    Note note{range_of(universe_.program, site), std::move(message)};
    const auto is_repeat = [&](const Note& earlier) {
      return earlier.message == note.message && earlier.range.line == note.range.line &&
             earlier.range.file == note.range.file;
    };
    if (std::none_of(finding_.flow.begin(), finding_.flow.end(), is_repeat)) finding_.flow.push_back(std::move(note));
  }

  void add_notes(TraceId trace, const std::string& last_branch = "") {
    const std::vector<Step> steps = universe_.traces.steps(trace);
    const auto is_branch = [](const Step& step) { return step.kind == StepKind::kBranch; };
    const auto last = std::find_if(steps.rbegin(), steps.rend(), is_branch);
    for (const Step& step : steps) {
      const bool is_last_branch = last != steps.rend() && &step == &*last && !last_branch.empty();
      add_note(step.site, is_last_branch ? last_branch : text_of(step));
    }
  }

  std::string text_of(const Step& step) {
    const std::string name = names_.data(step.symbol);
    const Label label = universe_.policy.label_of(step.symbol);
    switch (step.kind) {
      case StepKind::kSource:
        if (finding_.check == Check::kIntegrity) {
          return name + " can be influenced by " + names_.people(label.writers, source_owner_);
        }
        return name + " is readable by " + names_.people(label.readers, source_owner_) + " only";
      case StepKind::kFailure:
        return "this call to " + name + " can fail, on data that only " + names_.people(label.readers, source_owner_) +
               " may read";
      case StepKind::kRetry:
        return "each conflict on " + name + " runs the transaction again, and what it accumulates stays";
      case StepKind::kStore:
        return "it flows into " + name;
      case StepKind::kBranch:
        return "this branch depends on it";
      case StepKind::kThrow:
        return "it decides whether this call throws";
      case StepKind::kCall:
        return "through this call";
      case StepKind::kUse:
        return step.symbol == ir::kNoSymbol ? "it happens here" : name + " is reached here";
      default:
        return "this write of " + name + " would be undone";
    }
  }

  void write_flow(const Violation& violation) {
    const Source& source = universe_.sources[Atom(violation.first).number()];
    const Sink& sink = universe_.sinks[violation.second];
    const Witness& where = violation.where;
    const Step origin = universe_.traces.first(violation.trace);
    source_owner_ = source.owner;
    std::string secret = names_.data(origin.symbol);
    if (origin.kind == StepKind::kFailure) secret = "whether " + secret + " failed";
    if (origin.kind == StepKind::kRetry) secret = "how often " + secret + " conflicted";
    if (!names_.owner(source.owner).empty()) secret += " of " + names_.owner(source.owner);
    const std::string target = names_.data(where.symbol);
    const bool decides_event = violation.via == Via::kPc && sink.kind != SinkKind::kRollback;
    add_notes(violation.trace, decides_event ? "the " + noun(where) + " happens only on this branch" : "");

    if (violation.rule == Rule::kTrust) {
      const std::string writers = names_.code(sink.writers);
      return say(names_.outsiders(source.writers, source.owner, sink.writers) + " can influence " + target +
                     " through " + secret + ", but only " + names_.people(sink.writers, sink.owner) + " may",
                 "check the value, then accept it with sluice::endorse<" + writers + ">(value, \"reason\")");
    }
    const std::string learns = names_.outsiders(sink.audience, sink.owner, source.readers) + " can learn " + secret;
    const std::string release =
        "release it with sluice::declassify<" + names_.code(sink.audience) + ">(value, \"reason\")";
    switch (sink.kind) {
      case SinkKind::kConflict:
        return say(learns + " by conflicting with " + event(where), conflict_remedy(violation, origin, release));
      case SinkKind::kRollback:
        return say(learns + " by seeing whether the write of " + target + " is rolled back",
                   origin.kind == StepKind::kFailure && universe_.symbol(origin.symbol).kind != ir::Kind::kStage
                       ? "on a plain database a conflict undoes the whole transaction: use separate transactions, or "
                         "staged commit with SLUICE_STAGED"
                       : "commit whichever way it goes and report the outcome afterwards, or " + release);
      case SinkKind::kAmongLabelled:
        return say(target + " has no label but receives " + secret + ", and others can read it",
                   "label it SLUICE_READERS(" + names_.code(source.readers) + ")");
      case SinkKind::kLost:
      case SinkKind::kCaptured:
        return write_lost(violation, secret);
      default:
        return say(learns + (violation.via == Via::kPc ? " from whether " + event(where) + " happens"
                                                       : " from " + event(where)),
                   origin.kind == StepKind::kRetry
                       ? "reset the variable at the start of the transaction, or change it after the commit"
                       : "keep it to " + names_.people(source.readers, source.owner) + ", or " + release);
    }
  }

  std::string conflict_remedy(const Violation& violation, const Step& origin, const std::string& release) const {
    const Witness& where = violation.where;
    const std::string target = names_.data(where.symbol);
    if (origin.kind == StepKind::kFailure) return "move this " + noun(where) + " before " + names_.data(origin.symbol);
    if (violation.via != Via::kPc)
      return "the secret chooses which record is touched: touch them all first, or " + release;
    if (where.writes && is_call(where.symbol)) return "make the call whichever way the branch goes, or " + release;
    if (where.writes) return "write " + target + " whichever way the branch goes, or " + release;
    return (is_call(where.symbol) ? "call " : "read ") + target + " before the branch, whichever way it goes";
  }

  void add_other(const Violation& violation, const std::string& message) {
    add_note(violation.other.anchor, message);
    add_notes(violation.other.descent);
  }

  void write_order(const Violation& violation) {
    const Access& earlier = universe_.accesses[violation.first];
    const Access& later = universe_.accesses[violation.second];
    Policy& policy = universe_.policy;
    const std::string first = names_.data(violation.other.symbol);
    const std::string second = names_.data(violation.where.symbol);
    const std::string whose = names_.people(earlier.conflict, earlier.owner);
    const bool is_operand = violation.rule == Rule::kOperandOrder;
    add_other(violation, "the " + phrase(violation.other) + " starts the stage of " + whose);
    const std::string follows =
        event(violation.where) + (is_operand ? " may run after the " : " comes after the ") + phrase(violation.other);
    if (is_operand) {
      say(follows + ", because C++ leaves their order open", "give each its own statement, in stage order");
    } else if (earlier.conflict == later.conflict) {
      const std::string a = names_.owner(earlier.owner);
      const std::string b = names_.owner(later.owner);
      say(follows + ", but the owner " + (b.empty() ? "here" : b) + " is not known to come after the owner " +
              (a.empty() ? "there" : a) + ", so two such transactions can deadlock",
          "compare the owners with <, and touch the lesser one's data first");
    } else if (policy.may_follow(later.conflict, earlier.conflict)) {
      say(follows + ", so " + names_.outsiders(later.conflict, later.owner, earlier.conflict) +
              " can notice conflicts that only " + whose + " should see",
          "touch " + second + " before " + first + "; in a loop, use one loop for each stage");
    } else {
      say(follows + ", but no stage order puts {" + names_.label(later.conflict) + "} after {" +
              names_.label(earlier.conflict) + "}, so transactions can deadlock",
          "declare the order with SLUICE_STAGE_ORDER(Name, sluice::Set<" + names_.code(earlier.conflict) +
              ">, sluice::Set<" + names_.code(later.conflict) + ">), or use two transactions");
    }
  }

  void write_ordered_by(const Violation& violation) {
    const Access& forced = universe_.accesses[violation.first];
    const Access& ordered = universe_.accesses[violation.second];
    const SetId allowed = universe_.policy.label_of(ordered.data).ordered_by;
    const SetId forcers = forced.writes ? forced.conflict : universe_.policy.label_of(forced.data).writers;
    const std::string who = names_.outsiders(forcers, forced.owner, allowed);
    add_other(violation, who + " can force a retry of the " + phrase(violation.other));
    say(who + " can change the order in which transactions reach " + names_.data(ordered.data) +
            ", by conflicting on " + names_.data(forced.data) + "; only " + names_.people(allowed, ordered.owner) +
            " may",
        "put " + names_.data(forced.data) + " in a later stage, or in another transaction");
  }

  void write_repeated_output(const Violation& violation) {
    const Access& stage = universe_.accesses[violation.first];
    const Sink& output = universe_.sinks[violation.second];
    add_other(violation, "a conflict on the " + phrase(violation.other) + " runs the transaction again");
    say(names_.outsiders(output.audience, output.owner, stage.conflict) + " can count the conflicts on " +
            names_.data(violation.other.symbol) + ", because each one repeats " + event(violation.where),
        "defer the output until after the commit, as with tx.on_commit");
  }

  void write_lost(const Violation& violation, const std::string& what) {
    const ir::Symbol& reason = universe_.symbol(violation.where.symbol);
    if (violation.rule == Rule::kLimit) {
      say("'" + finding_.function + "' was not checked: it takes more work or depth than the analysis allows",
          "split the function, or see the limits in docs/limits.md");
    } else if (violation.rule == Rule::kKeptPointer) {
      say("'" + finding_.function + "' keeps a pointer to " + names_.data(violation.where.symbol) +
              ", and the uses of that pointer cannot be followed",
          "keep a pointer to the whole record instead, or check with --whole-program");
    } else if (violation.where.symbol == ir::kNoSymbol) {
      say("cannot tell which function this calls, and so lost track of " + what,
          "call a known function or lambda, or a virtual function that states its bounds");
    } else if (reason.kind == ir::Kind::kFunction) {
      say("this lambda captures " + what + ", but where it is called is out of sight",
          "call it, or pass it to a parameter marked SLUICE_TRANSACTION or SLUICE_DEFERRED");
    } else {
      say("cannot follow " + reason.name + ", and so lost track of " + what,
          "move it away from labelled data and transactions, or review it and add NOLINT(sluice-incomplete)");
    }
  }

  Universe& universe_;
  Names names_;
  Finding finding_;
  TermId source_owner_ = kUnknownTerm;
};

}  // namespace

Finding describe(Universe& universe, std::uint32_t function, const Violation& violation) {
  return Writer(universe, function).write(violation);
}

std::vector<Note> describe(Universe& universe, std::uint32_t function, TraceId trace) {
  return Writer(universe, function).notes(trace);
}

}  // namespace sluice::analysis
