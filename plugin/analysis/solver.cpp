#include "analysis/solver.h"

#include <algorithm>

#include "analysis/interpreter.h"
#include "ir/stack.h"

namespace sluice::analysis {
namespace {

// docs/limits.md states these.
constexpr std::uint64_t kWorkPerInstruction = 50;
constexpr std::uint64_t kBaseWork = 10'000'000;
constexpr std::uint64_t kLeastWork = 100'000;
constexpr std::uint64_t kEntryPointBudgets = 3;

bool contains(const std::vector<ir::SymbolId>& list, ir::SymbolId id) {
  return std::find(list.begin(), list.end(), id) != list.end();
}

}  // namespace

Solver::Solver(Universe& universe) : universe_(universe), entries_(universe.program.functions.size()) {
  std::uint64_t instructions = 0;
  for (std::uint32_t index = 0; index < universe.program.functions.size(); ++index) {
    const ir::Function& function = universe.program.functions[index];
    for (const ir::Block& block : function.blocks) instructions += block.instructions.size();
    std::vector<std::uint32_t>& definitions = bodies_[function.symbol];
    definitions.push_back(index);
    if (definitions.size() > 1) continue;
    for (const ir::SymbolId method : universe.symbol(function.symbol).related) {
      overriders_[method].push_back(function.symbol);
    }
  }
  budget_per_entry_point_ = kBaseWork + kWorkPerInstruction * instructions;
  left_in_all_ = kEntryPointBudgets * budget_per_entry_point_;
}

const Summary* Solver::solve(std::uint32_t function, const Context& context) {
  left_for_entry_point_ = budget_per_entry_point_;
  left_in_all_ = std::max(left_in_all_, kLeastWork);
  earliest_used_ = kNoCycle;
  try {
    return &summary(function, context);
  } catch (const OverBudget&) {
    for (Entry* entry : std::exchange(open_, {})) entry->progress = Progress::kNotStarted;
    return nullptr;
  }
}

void Solver::spend(std::uint64_t work) {
  if (work > left_for_entry_point_ || work > left_in_all_) throw OverBudget();
  left_for_entry_point_ -= work;
  left_in_all_ -= work;
}

const Summary& Solver::summary(std::uint32_t function, const Context& context) {
  auto& [kept_context, entry] = *entries_[function].try_emplace(context).first;
  if (entry.progress == Progress::kNotStarted) {
    compute(entry, function, kept_context);
  } else if (entry.progress == Progress::kInCycle) {
    earliest_used_ = std::min(earliest_used_, entry.visit);
  }
  return entry.summary;
}

void Solver::compute(Entry& entry, std::uint32_t function, const Context& context) {
  if (ir::stack_is_nearly_full()) throw OverBudget();
  const std::uint32_t used_by_caller = earliest_used_;
  const auto start = static_cast<std::ptrdiff_t>(open_.size());
  entry.summary.function = function;
  for (bool is_stable = false; !is_stable;) {
    entry.progress = Progress::kInCycle;
    entry.visit = visits_++;
    open_.push_back(&entry);
    earliest_used_ = kNoCycle;
    entry.grew = entry.summary.absorb(universe_, interpret(universe_, *this, function, context));
    if (earliest_used_ < entry.visit) {
      earliest_used_ = std::min(earliest_used_, used_by_caller);
      return;
    }
    is_stable = earliest_used_ == kNoCycle ||
                std::none_of(open_.begin() + start, open_.end(), [](const Entry* member) { return member->grew; });
    std::for_each(open_.begin() + start, open_.end(),
                  [&](Entry* member) { member->progress = is_stable ? Progress::kDone : Progress::kNotStarted; });
    open_.erase(open_.begin() + start, open_.end());
  }
  earliest_used_ = used_by_caller;
}

const std::vector<std::uint32_t>& Solver::bodies(ir::SymbolId function) const {
  static const std::vector<std::uint32_t> none;
  const auto found = bodies_.find(function);
  return found != bodies_.end() ? found->second : none;
}

bool Solver::derives_from(ir::SymbolId derived, ir::SymbolId base) const {
  return derived == base || contains(universe_.symbol(derived).related, base);
}

std::vector<ir::SymbolId> Solver::overriders(ir::SymbolId method, const std::vector<ir::SymbolId>& classes) const {
  const auto found = overriders_.find(method);
  if (found == overriders_.end()) return {};
  const std::vector<ir::SymbolId>& all = found->second;
  if (classes.empty() || contains(classes, ir::kNoSymbol)) return all;
  std::vector<ir::SymbolId> reached;
  for (const ir::SymbolId dynamic_class : classes) {
    ir::SymbolId best = ir::kNoSymbol;
    for (const ir::SymbolId candidate : all) {
      const ir::SymbolId owner = universe_.symbol(candidate).parent;
      if (!derives_from(dynamic_class, owner)) continue;
      if (best == ir::kNoSymbol || derives_from(owner, universe_.symbol(best).parent)) best = candidate;
    }
    if (best != ir::kNoSymbol && !contains(reached, best)) reached.push_back(best);
  }
  return reached.empty() ? all : reached;
}

}  // namespace sluice::analysis
