#include "analysis/bounds.h"

#include <algorithm>
#include <set>

#include "analysis/bounds_fix.h"
#include "analysis/memory.h"
#include "analysis/names.h"

namespace sluice::analysis {
namespace {

SetId both(Policy& policy, SetId a, SetId b) {
  if (a == kNoSet || b == kNoSet) return a == kNoSet ? b : a;
  labels::PrincipalSet set = policy[a];
  set &= policy[b];
  return policy.number(set);
}

SetId either(Policy& policy, SetId a, SetId b) {
  if (a == kNoSet || b == kNoSet) return a == kNoSet ? b : a;
  labels::PrincipalSet set = policy[a];
  set |= policy[b];
  return policy.number(set);
}

// One body against one declaration.
class Comparison {
 public:
  Comparison(Universe& universe, const Ambient& ambient, const Summary& summary, const ir::Contract& contract,
             Lack& lack)
      : universe_(universe),
        policy_(universe.policy),
        ambient_(ambient),
        summary_(summary),
        function_(universe.program.functions[summary.function]),
        contract_(contract),
        declared_(universe.symbol(contract.function)),
        names_(universe, function_),
        lack_(lack) {
    for (const std::vector<ir::SymbolId>& stage : declared_.lists) bounds_.push_back(policy_.number(stage));
  }

  void compare_stages(const AccessSet& accesses) {
    accesses.for_each([&](std::uint32_t number, const Witness& where) {
      const Access& access = universe_.accesses[number];
      if (policy_.depends_on_owner(access.conflict)) owners_.insert(access.owner);
      if (is_within_bounds(access.conflict)) return;
      lack_.stages.push_back(access.conflict);
      add_deed("accesses " + names_.data(where.symbol), where);
    });
  }

  void compare_rest(const std::vector<SetId>& known_stages) {
    if (summary_.returned) compare_result(*summary_.returned);
    summary_.demands.for_each([&](std::uint32_t sink, const IntMap<Demand>& atoms) {
      atoms.for_each([&](std::uint32_t atom, const Demand& demand) {
        compare_demand(universe_.sinks[sink], Atom(atom), demand, known_stages);
      });
    });
    for (const std::optional<Exit>* exit : {&summary_.returned, &summary_.thrown}) {
      if (*exit) compare_writes((*exit)->state);
    }
    compare_failures();
    if (owners_.size() > 1) {
      deeds_.emplace_back("touches the records of more than one owner");
      lack_.obstacle = "bounds can name only one owner";
    }
    const SetId readers =
        declared_.label.readers.empty() ? lack_.result.readers : policy_.number(declared_.label.readers);
    if (lack_.output != kNoSet && readers != kNoSet && !policy_.includes(readers, lack_.output)) {
      lack_.obstacle = "one SLUICE_READERS cannot describe both its result and its output";
    }
  }

  std::optional<Finding> finding() {
    if (deeds_.empty()) return std::nullopt;
    const std::string name = names_.data(function_.symbol);
    const std::string declaration =
        contract_.function == function_.symbol ? "its declaration" : "the declaration it overrides";
    std::string message = name + " " + deeds_.front();
    if (!lack_.stages.empty() && !bounds_.empty()) {
      message += ", which is outside the bounds in " + declaration;
    } else {
      message += ", but " + declaration + " does not say so, and its callers cannot see the body";
    }
    return Finding{Check::kBounds,
                   range_of(universe_.program, function_.site),
                   message,
                   function_.qualified_name,
                   std::move(notes_),
                   "",
                   {}};
  }

 private:
  bool is_within_bounds(SetId stage) const {
    for (std::size_t i = 0; i < bounds_.size(); ++i) {
      if (bounds_[i] == stage) return true;
      if (i > 0 && policy_.includes(bounds_[i - 1], stage) && policy_.includes(stage, bounds_[i])) return true;
    }
    return false;
  }

  void add_deed(const std::string& deed, const Witness& where) {
    if (std::find(deeds_.begin(), deeds_.end(), deed) != deeds_.end()) return;
    deeds_.push_back(deed);
    if (where.anchor != 0) notes_.push_back({range_of(universe_.program, where.anchor), "here it " + deed});
  }

  // Adds the labelled data in `taint` to a label that is to cover it.
  void cover(const Taint& taint, Lack::DataLabel& label, const std::string& before, const std::string& after = "") {
    ambient_.resolve(taint, false).for_each([&](std::uint32_t bits, TraceId trace) {
      const Source& source = universe_.sources[Atom(bits).number()];
      if (Atom(bits).has(Atom::kSecrecy)) label.readers = both(policy_, label.readers, source.readers);
      if (Atom(bits).has(Atom::kTrust)) label.writers = either(policy_, label.writers, source.writers);
      if (label.readers != kNoSet && policy_[label.readers].empty())
        lack_.obstacle = "nobody may read all of that data";
      const Step origin = universe_.traces.first(trace);
      add_deed(before + names_.data(origin.symbol) + after, {origin.site});
    });
  }

  // A reference to labelled data lets the caller access it unseen, so it counts as an access here.
  void compare_result(const Exit& exit) {
    Context context;
    context.depths = kInOneTransaction;
    Frame frame(universe_, summary_.function, context);
    frame.state = exit.state;
    frame.site = function_.site;
    Memory memory(frame);
    Taint taint = taint_with_allocations(universe_, exit.state, exit.result);
    memory.reachable(exit.result).for_each([&](PathId path, Present) {
      if (!universe_.paths.is_input(path)) return;
      const Value target = memory.load(universe_.values.pointer_to(path), {ir::Op::kLoad});
      taint.absorb(taint_with_allocations(universe_, exit.state, target));
    });
    compare_stages(frame.summary.accesses);
    cover(not_covered_by(declared_.label, taint), lack_.result, "returns ");
  }

  // The body is checked against the parts of a label that are given.
  static Taint not_covered_by(const ir::Label& label, const Taint& taint) {
    return restricted_to(taint, label.empty() ? Atom::kAllFacets : label.writers.empty() ? Atom::kTrust : 0);
  }

  void compare_writes(const State& exit) {
    Paths& paths = universe_.paths;
    exit.memory.for_each([&](PathId root, const Value& whole) {
      const Path& origin = paths[paths.origin(root)];
      if (origin.kind != PathKind::kVariable) return;
      const ir::SymbolId parameter = function_.variables[origin.step];
      universe_.values.for_each_written(whole, root, [&](PathId path, const Value& value) {
        if (has_own_label(universe_, path)) return;
        const Taint taint = taint_with_allocations(universe_, exit, value);
        if (is_receiver(origin.step)) return compare_receiver(taint);
        if (labels_what_it_modifies() && is_readable_by(taint, policy_.number(declared_.label.readers))) return;
        Lack::DataLabel needed;
        if (const auto known = lack_.parameters.find(origin.step); known != lack_.parameters.end())
          needed = known->second;
        cover(not_covered_by(universe_.symbol(parameter).label, taint), needed, "returns ",
              " through " + names_.data(parameter));
        if (needed.readers != kNoSet || needed.writers != kNoSet) lack_.parameters[origin.step] = needed;
      });
    });
  }

  bool is_receiver(std::uint32_t variable) const { return variable == 1 && declared_.is(ir::kHasReceiver); }

  bool labels_what_it_modifies() const {
    return declared_.is(ir::kReturnsNothing) && !declared_.is(ir::kIsOutput) && !declared_.label.readers.empty();
  }

  void compare_receiver(const Taint& taint) {
    if (declared_.is(ir::kReturnsNothing) && !declared_.is(ir::kIsOutput) && lack_.output == kNoSet) {
      const std::size_t known = deeds_.size();
      const bool is_label_kept =
          declared_.label.readers.empty() || is_readable_by(taint, policy_.number(declared_.label.readers));
      cover(is_label_kept ? not_covered_by(declared_.label, taint) : taint, lack_.result, "keeps ", " in its object");
      if (!is_label_kept && deeds_.size() > known) lack_.obstacle = "its SLUICE_READERS are too many for that";
    } else if (!is_readable_by(taint, kPublic)) {
      Lack::DataLabel ignored;
      cover(taint, ignored, "keeps ", " in its object");
      lack_.obstacle = "the field that keeps it has no label";
    }
  }

  bool is_readable_by(const Taint& taint, SetId audience) const {
    bool is_readable = true;
    restricted_to(ambient_.resolve(taint, false), Atom::kSecrecy).for_each([&](std::uint32_t bits, TraceId) {
      is_readable &= policy_.includes(universe_.sources[Atom(bits).number()].readers, audience);
    });
    return is_readable;
  }

  void compare_failures() {
    Taint decision = summary_.aborts.decision;
    if (summary_.thrown) {
      decision.absorb(summary_.thrown->state.pc.taint());
      summary_.thrown->state.exceptions.for_each(
          [&](auto, const Value& exception) { decision.absorb(universe_.values.flatten(exception)); });
    }
    if (is_readable_by(decision, contract_.throws.empty() ? kPublic : policy_.number(contract_.throws))) return;
    Lack::DataLabel needed{lack_.throws, kNoSet};
    cover(restricted_to(decision, Atom::kSecrecy), needed, "may throw or roll back depending on ");
    lack_.throws = needed.readers;
    if (!contract_.throws.empty()) lack_.obstacle = "callers assume a wider SLUICE_THROWS";
  }

  void compare_demand(const Sink& sink, Atom atom, const Demand& demand, const std::vector<SetId>& known_stages) {
    const Path& origin = universe_.paths[universe_.paths.origin(atom.number())];
    const ir::SymbolId parameter = origin.kind == PathKind::kVariable ? function_.variables[origin.step] : 0;
    if (origin.kind == PathKind::kGlobal || !universe_.symbol(parameter).label.empty()) return;
    if (sink.kind == SinkKind::kOutput && atom.has(Atom::kSecrecy) &&
        !is_output_admitted(sink.audience, known_stages)) {
      lack_.output = either(policy_, lack_.output, sink.audience);
      add_deed("outputs through " + names_.data(demand.sink.symbol), demand.sink);
    }
    if (sink.writers == kNoSet || !atom.has(Atom::kTrust)) return;
    const std::string deed = "lets its caller influence " + names_.data(demand.sink.symbol);
    const bool is_address =
        universe_.symbol(parameter).is(ir::kIsReference) && &origin == &universe_.paths[atom.number()];
    if (atom.is_caller_pc() && declared_.is(ir::kReturnsNothing) && declared_.label.writers.empty()) {
      pc_writers_ = both(policy_, pc_writers_, sink.writers);
      // With no writer in common only the bounds are left, and they demand nothing of integrity.
      lack_.result.writers = policy_[pc_writers_].empty() ? kNoSet : pc_writers_;
      if (lack_.result.writers != kNoSet && !lack_.stages.empty()) add_deed(deed, demand.sink);
    } else if (parameter != ir::kNoSymbol && !is_address) {
      Lack::DataLabel& needed = lack_.parameters[origin.step];
      needed = {either(policy_, needed.readers, sink.audience), both(policy_, needed.writers, sink.writers)};
      add_deed(deed, demand.sink);
      if (policy_[needed.writers].empty()) lack_.obstacle = "nobody may influence all of that data";
    }
  }

  // The bounds make the pc and the arguments fit the first stage. A retry needs to know of the output as well, unless
  // no stage is narrower than its audience.
  bool is_output_admitted(SetId audience, const std::vector<SetId>& known_stages) {
    if (declared_.is(ir::kIsOutput)) return policy_.includes(policy_.label_of(contract_.function).readers, audience);
    const auto covers = [&](SetId stage) { return policy_.includes(stage, audience); };
    if (std::none_of(bounds_.begin(), bounds_.end(), covers) &&
        std::none_of(lack_.stages.begin(), lack_.stages.end(), covers)) {
      return false;
    }
    const auto is_narrower = [&](SetId stage) { return stage != audience && policy_.includes(audience, stage); };
    return !declared_.is(ir::kInHeader) || std::none_of(known_stages.begin(), known_stages.end(), is_narrower);
  }

  Universe& universe_;
  Policy& policy_;
  const Ambient& ambient_;
  const Summary& summary_;
  const ir::Function& function_;
  const ir::Contract& contract_;
  const ir::Symbol& declared_;
  Names names_;
  Lack& lack_;
  std::vector<SetId> bounds_;
  std::set<TermId> owners_;
  SetId pc_writers_ = kNoSet;
  std::vector<std::string> deeds_;
  std::vector<Note> notes_;
};

}  // namespace

BoundsChecker::BoundsChecker(Universe& universe, const Ambient& ambient) : universe_(universe), ambient_(ambient) {
  std::set<SetId> stages;
  for (const ir::Symbol& symbol : universe.program.symbols) {
    if (symbol.kind == ir::Kind::kPrincipal && !symbol.key.empty()) {
      stages.insert(universe.policy.number({static_cast<ir::SymbolId>(&symbol - universe.program.symbols.data())}));
    }
  }
  known_stages_.assign(stages.begin(), stages.end());
}

void BoundsChecker::check(const Summary& summary, const ir::Contract& contract, bool is_out_of_sight) {
  Comparison comparison(universe_, ambient_, summary, contract, lacks_[contract.function]);
  comparison.compare_stages(summary.accesses);
  if (is_out_of_sight) comparison.compare_rest(known_stages_);
  if (std::optional<Finding> finding = comparison.finding()) {
    cases_.push_back({&universe_.program.functions[summary.function], &contract, std::move(*finding)});
  }
}

std::vector<Finding> BoundsChecker::findings() {
  std::map<ir::SiteId, std::set<ir::SymbolId>> named_in_header;
  for (Case& one : cases_) {
    const Lack& lack = lacks_[one.contract->function];
    if (!lack.obstacle.empty()) {
      one.finding.remedy = "no annotation can say this, because " + lack.obstacle +
                           "; change that, define the function in the header, or check with --whole-program";
      continue;
    }
    BoundsFix fix = fix_for(universe_, *one.function, *one.contract, lack);
    one.finding.remedy = "declare it with " + fix.annotations + ", or check with --whole-program";
    one.finding.fix = std::move(fix.edits);
    named_in_header[one.contract->prologue].merge(fix.principals);
  }
  std::vector<Finding> findings;
  for (Case& one : cases_) {
    const ir::SiteId prologue = one.contract->prologue;
    if (prologue != 0 && !one.finding.fix.empty()) {
      const Edit edit = prologue_for(universe_, prologue, named_in_header[prologue]);
      one.finding.fix.insert(one.finding.fix.begin(), edit);
    }
    findings.push_back(std::move(one.finding));
  }
  return findings;
}

}  // namespace sluice::analysis
