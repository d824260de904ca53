#include "analysis/analyse.h"

#include <algorithm>
#include <map>
#include <unordered_set>

#include "analysis/ambient.h"
#include "analysis/bounds.h"
#include "analysis/frame.h"
#include "analysis/monitor.h"
#include "analysis/names.h"
#include "analysis/plans.h"
#include "analysis/relevance.h"
#include "analysis/solver.h"
#include "analysis/wording.h"
#include "ir/stack.h"

namespace sluice::analysis {
namespace {

// Each principal takes a set of all the others. docs/limits.md states this.
constexpr std::size_t kMaxPrincipals = 10'000;

// A function analysed with nothing known of its caller.
struct EntryPoint {
  const Summary* summary;
  /// False if its callers in sight are what counts for all that depends on its arguments.
  bool has_unknown_callers;
  bool is_uncalled;
};

class Analysis {
 public:
  Analysis(const ir::Program& program, const Options& options)
      : program_(program),
        options_(options),
        universe_(program),
        solver_(universe_),
        relevance_(program),
        is_called_(program.functions.size()),
        is_entry_point_(program.functions.size()) {}

  Result run() {
    for (const auto* defects : {&program_.defects, &universe_.policy.defects()}) {
      for (const ir::Defect& defect : *defects) {
        add({Check::kAnnotation, range_of(program_, defect.site), defect.message, "", {}, defect.remedy, {}});
      }
    }
    const Ambient ambient = explore();
    for (const EntryPoint& entry : entry_points_) settle(entry, ambient);
    Result result{{}, plan_stages(universe_, used_), list_downgrades(universe_)};
    check_contracts(ambient);
    if (!options_.whole_program) check_exported_globals(ambient);
    for (const Summary* summary : used_) {
      for (const Violation& violation : summary->violations) report(*summary, violation);
    }
    for (auto& entry : findings_) result.findings.push_back(std::move(entry.second));
    return result;
  }

 private:
  const ir::Symbol& symbol_of(std::uint32_t function) const {
    return universe_.symbol(program_.functions[function].symbol);
  }

  void add(const Finding& finding) {
    const SourceRange& at = finding.range;
    const std::string detail = finding.check == Check::kAnnotation ? finding.message : "";
    findings_.try_emplace({at.file, at.line, at.column, finding.check, detail}, finding);
  }

  void report(const Summary& summary, Violation violation) {
    if (violation.where.anchor == 0) violation.where.anchor = program_.functions[summary.function].site;
    add(describe(universe_, summary.function, violation));
  }

  const Summary* solve(std::uint32_t function, const Context& context) {
    const Summary* summary = solver_.solve(function, context);
    if (summary == nullptr) {
      add(describe(universe_, function, {Rule::kLimit, 0, 0, {program_.functions[function].site, function}, {}}));
    }
    return summary;
  }

  // Collects the summaries that this one relies on, and leaves out those that only served to find a context.
  void use(const Summary& root) {
    if (!is_used_.insert(&root).second) return;
    used_.push_back(&root);
    for (std::size_t next = used_.size() - 1; next < used_.size(); ++next) {
      for (const Event& event : used_[next]->events) {
        if (event.callee == nullptr) continue;
        if (event.callee != &root) is_called_[event.callee->function] = true;
        if (is_used_.insert(event.callee).second) used_.push_back(event.callee);
      }
    }
  }

  void enter(std::uint32_t function, bool has_unknown_callers) {
    if (is_entry_point_[function] || symbol_of(function).is(ir::kUnwritten) || !relevance_.includes(function)) return;
    is_entry_point_[function] = true;
    if (const Summary* summary = solve(function, {})) {
      entry_points_.push_back({summary, has_unknown_callers, false});
      use(*summary);
    }
  }

  void find_entry_points() {
    std::unordered_set<ir::SymbolId> referenced;
    for (const ir::Function& function : program_.functions) {
      for (const ir::Block& block : function.blocks) {
        const ir::Instruction& last = block.instructions.back();
        if (last.op == ir::Op::kCall && last.symbol != function.symbol) referenced.insert(last.symbol);
      }
    }
    const auto count = static_cast<std::uint32_t>(program_.functions.size());
    for (std::uint32_t function = 0; function < count; ++function) {
      const ir::Symbol& symbol = symbol_of(function);
      const bool is_unreferenced = referenced.count(program_.functions[function].symbol) == 0;
      if (is_unreferenced || (symbol.is(ir::kExported) && !options_.whole_program)) enter(function, true);
    }
    for (std::uint32_t function = 0; function < count; ++function) {
      if (!is_called_[function]) enter(function, true);
    }
    for (std::uint32_t function = 0; function < count; ++function) {
      if (symbol_of(function).is(ir::kLinkable) || symbol_of(function).is(ir::kIsTransaction)) enter(function, false);
    }
    for (EntryPoint& entry : entry_points_) entry.is_uncalled = !is_called_[entry.summary->function];
  }

  // Labelled data that is left in a global or a field makes the other users of that place worth analysing too.
  Ambient explore() {
    for (;;) {
      find_entry_points();
      std::vector<const Summary*> summaries;
      for (const EntryPoint& entry : entry_points_) summaries.push_back(entry.summary);
      Ambient ambient(universe_, summaries);
      if (!relevance_.add_users_of(ambient.holders())) return ambient;
    }
  }

  // Judges what an entry point has left to its caller.
  void settle(const EntryPoint& entry, const Ambient& ambient) {
    const Summary& summary = *entry.summary;
    const ir::Symbol& symbol = symbol_of(summary.function);
    const bool with_receiver = entry.is_uncalled && symbol.is(ir::kHasReceiver) && !symbol.is(ir::kIsLambda);
    const Context context;
    Frame frame(universe_, summary.function, context);
    frame.has_no_caller = true;
    summary.demands.for_each([&](std::uint32_t sink, const IntMap<Demand>& atoms) {
      atoms.for_each([&](std::uint32_t atom, const Demand& demand) {
        Monitor(frame).demand(universe_.sinks[sink], ambient.resolve(Taint(atom, demand.trace), with_receiver),
                              demand.sink, demand.via);
      });
    });
    for (const Violation& violation : frame.summary.violations) report(summary, violation);
    if (!entry.has_unknown_callers) return;
    for (const auto& [key, violation] : summary.pending) report(summary, violation);
    if (const ir::SymbolId field = ambient.kept_pointer(summary)) {
      report(summary, {Rule::kKeptPointer, 0, 0, {0, summary.function, field}, {}});
    }
    frame.summary.lost.absorb(summary.lost);
    frame.summary.lost.for_each([&](auto, const Violation& violation) {
      const ir::SymbolId reason = violation.where.symbol;
      if (universe_.symbol(reason).kind != ir::Kind::kFunction || is_unseen_closure(reason)) report(summary, violation);
    });
  }

  // A lambda that is never seen to be called, and that passes a capture on to a sink.
  bool is_unseen_closure(ir::SymbolId lambda) {
    bool matters = false;
    for (const std::uint32_t body : solver_.bodies(lambda)) {
      const Summary* summary = is_called_[body] ? nullptr : solve(body, {});
      if (summary == nullptr) continue;
      summary->demands.for_each([&](auto, const IntMap<Demand>& atoms) {
        atoms.for_each([&](std::uint32_t atom, const Demand&) { matters |= !Atom(atom).is_caller_pc(); });
      });
    }
    return matters;
  }

  void check_contracts(const Ambient& ambient) {
    BoundsChecker checker(universe_, ambient);
    Context in_transaction;
    in_transaction.depths = kInOneTransaction;
    for (std::uint32_t function = 0; function < program_.functions.size(); ++function) {
      if (!relevance_.includes(function)) continue;
      for (const ir::Contract& contract : program_.functions[function].contracts) {
        const bool is_out_of_sight = contract.body_seen_by == ir::Sight::kNoVirtualCaller ||
                                     (contract.body_seen_by == ir::Sight::kOwnFileOnly && !options_.whole_program);
        const bool is_bounded = !universe_.symbol(contract.function).lists.empty();
        const Summary* summary = is_out_of_sight || is_bounded ? solve(function, in_transaction) : nullptr;
        if (summary == nullptr) continue;
        checker.check(*summary, contract, is_out_of_sight);
        if (!is_bounded) continue;
        // Callers take the bounds on trust, so what would be wrong inside their transaction is wrong here.
        if (is_out_of_sight) use(*summary);
        for (const auto& [key, violation] : summary->pending) {
          if (is_out_of_sight || check_of(universe_, violation) == Check::kStageOrder) report(*summary, violation);
        }
      }
    }
    for (const Finding& finding : checker.findings()) add(finding);
  }

  void check_exported_globals(const Ambient& ambient) {
    ambient.for_each_global([&](ir::SymbolId id, const Taint& held) {
      const ir::Symbol& global = universe_.symbol(id);
      const Taint secrets = restricted_to(held, Atom::kSecrecy);
      if (!global.is(ir::kExported) || secrets.empty()) return;
      const TraceId trace = *secrets.find(secrets.first_key());
      const Names names(universe_, program_.functions.front());
      const SetId readers = universe_.sources[Atom(secrets.first_key()).number()].readers;
      add({Check::kBounds,
           range_of(program_, global.site),
           names.data(id) + " receives " + names.data(universe_.traces.first(trace).symbol) +
               ", but its declaration does not say so, and other files take it to be public",
           "",
           describe(universe_, 0, trace),
           "declare it with SLUICE_READERS(" + names.label(readers) + "), or check with --whole-program",
           {}});
    });
  }

  const ir::Program& program_;
  const Options& options_;
  Universe universe_;
  Solver solver_;
  Relevance relevance_;
  std::vector<bool> is_called_;
  std::vector<bool> is_entry_point_;
  std::vector<EntryPoint> entry_points_;
  std::vector<const Summary*> used_;
  std::unordered_set<const Summary*> is_used_;
  std::map<std::tuple<std::string, unsigned, unsigned, Check, std::string>, Finding> findings_;
};

}  // namespace

Result analyse(const ir::Program& program, const Options& options) {
  Result result;
  const auto is_labelled = [](const ir::Symbol& symbol) {
    return !symbol.label.empty() || symbol.kind == ir::Kind::kOrder;
  };
  if (program.defects.empty() && std::none_of(program.symbols.begin(), program.symbols.end(), is_labelled))
    return result;

  std::size_t principals = 0;
  for (ir::SymbolId id = ir::kBuiltinCount; id < program.symbols.size(); ++id) {
    if (program.symbols[id].kind != ir::Kind::kPrincipal || ++principals <= kMaxPrincipals) continue;
    result.findings.push_back(
        {Check::kIncomplete,
         range_of(program, program.symbols[id].site),
         "nothing was checked: there are more than " + std::to_string(kMaxPrincipals) + " principals",
         "",
         {},
         "use SLUICE_OWNER for principals that are individuals",
         {}});
    return result;
  }
  ir::run_on_large_stack([&] { result = Analysis(program, options).run(); });
  return result;
}

}  // namespace sluice::analysis
