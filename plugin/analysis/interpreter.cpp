#include "analysis/interpreter.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "analysis/control_flow.h"
#include "analysis/executor.h"
#include "analysis/frame.h"

namespace sluice::analysis {
namespace {

// What a pass may find out too late, so that the next must know it from the start.
struct Assumptions {
  std::vector<bool> can_throw;
  IntSet indexed;
  Relations owners;  // Empty unless the function is taken case by case.
};

class Pass {
 public:
  Pass(Universe& universe, Solver& solver, std::uint32_t function, const Context& context, const ControlFlow& flow,
       Assumptions& assumptions)
      : universe_(universe),
        solver_(solver),
        frame_(universe, function, context),
        executor_(frame_, solver),
        flow_(flow),
        assumptions_(assumptions),
        meetings_(frame_.function, flow, assumptions.can_throw),
        edges_(frame_.function.blocks.size()),
        loop_heads_(frame_.function.blocks.size()) {
    frame_.indexed = assumptions.indexed;
    frame_.state.relations = assumptions.owners;
    frame_.is_one_case = !assumptions.owners.empty();
  }

  /// A comparison whose outcomes, taken one by one, may settle what this pass could not.
  TermId comparison_to_split() const {
    return frame_.has_unproven_owners && !frame_.comparisons.empty() ? frame_.comparisons.front() : kUnknownTerm;
  }

  /// Empty if it has changed the assumptions.
  std::optional<Summary> run() {
    start_ = entry_state();
    // In source order, a loop settles before the code after it is looked at.
    for (waiting_.insert(0); !waiting_.empty();) visit(waiting_.extract(waiting_.begin()).value());
    assumptions_.indexed = frame_.indexed;
    if (frame_.must_restart) return std::nullopt;
    return finish();
  }

 private:
  State entry_state() {
    State& state = frame_.state;
    state.transaction.depths = frame_.context.depths;
    if (state.transaction.is_open()) {
      state.transaction.last.insert(kCallersAccesses);
      state.transaction.seen.insert(kCallersAccesses);
    }
    for (std::uint32_t number = 1; number <= frame_.function.parameter_count; ++number) {
      const PathId parameter = universe_.paths.variable(number);
      state.memory.set(parameter, universe_.values.initial(parameter));
      if (!frame_.symbol().is(ir::kIsTransaction)) Memory(frame_).declare(parameter);
    }
    return state;
  }

  // Joined pairwise, because neighbours share most of their state and distant ones little.
  State state_on_entry(ir::BlockId block) {
    std::vector<State> states;
    if (loop_heads_[block]) states.push_back(*loop_heads_[block]);
    if (block == 0) states.push_back(start_);
    for (const Edge edge : flow_.incoming[block]) {
      if (edge.from >= block || edges_[edge.from].empty()) continue;
      if (const auto& state = edges_[edge.from][edge.index]) states.push_back(*state);
    }
    for (std::size_t stride = 1; stride < states.size(); stride *= 2) {
      for (std::size_t i = 0; i + stride < states.size(); i += 2 * stride) {
        absorb(universe_, states[i], states[i + stride]);
      }
    }
    return std::move(states.front());
  }

  void visit(ir::BlockId id) {
    const ir::Block& block = frame_.function.blocks[id];
    solver_.spend(block.instructions.size() + flow_.incoming[id].size() + std::exchange(frame_.work, 0));
    frame_.state = state_on_entry(id);
    if (loop_heads_[id]) *loop_heads_[id] = frame_.state;
    frame_.is_in_loop = flow_.is_in_loop[id];
    frame_.position = flow_.first_position[id];
    const auto end = static_cast<std::uint32_t>(frame_.position + block.instructions.size());
    frame_.events.erase(frame_.events.lower_bound(frame_.position), frame_.events.lower_bound(end));
    for (const ir::Instruction& instruction : block.instructions) {
      frame_.site = instruction.site;
      if (ir::is_terminator(instruction.op)) return pass_on(id, executor_.terminate(instruction));
      executor_.execute(instruction);
      ++frame_.position;
    }
  }

  void pass_on(ir::BlockId id, const Transfer& transfer) {
    const ir::Block& block = frame_.function.blocks[id];
    const ir::Instruction& terminator = block.instructions.back();
    const bool is_plain_branch = terminator.op == ir::Op::kBranch && !terminator.has(ir::kTwoWay);
    const bool has_exception_edge = terminator.op != ir::Op::kBranch && terminator.op != ir::Op::kResolve;
    if (has_exception_edge && transfer.states[1] && !assumptions_.can_throw[id]) {
      assumptions_.can_throw[id] = true;
      frame_.must_restart = true;
    }
    edges_[id].resize(block.successors.size());
    for (std::size_t index = 0; index < block.successors.size(); ++index) {
      const std::optional<State>& given = transfer.states[is_plain_branch ? 0 : index];
      if (!given) continue;
      const ir::BlockId next = block.successors[index];
      auto state = std::make_unique<State>(*given);
      state->pc.branch(meetings_.depth[id] - 1, transfer.decision);
      if (meetings_.tree[next] != meetings_.tree[id]) state->pc.make_permanent();
      state->pc.arrive(meetings_.depth[next]);
      if (next > id) {
        edges_[id][index] = std::move(state);
        waiting_.insert(next);
      } else {
        loop_back(next, std::move(state));
      }
    }
  }

  void loop_back(ir::BlockId head, std::unique_ptr<State> state) {
    if (frame_.owners_computed_before > flow_.first_position[head]) {
      solver_.spend(state->memory.size());
      forget_owners(universe_, *state, flow_.first_position[head]);
    }
    if (!loop_heads_[head]) {
      loop_heads_[head] = std::move(state);
      waiting_.insert(head);
    } else if (absorb(universe_, *loop_heads_[head], *state)) {
      waiting_.insert(head);
    }
  }

  Summary finish() {
    if (!frame_.operand_accesses.empty()) {
      Transactions transactions(frame_);
      for (const ir::UnorderedOperands& operands : frame_.function.unordered) transactions.check_operands(operands);
    }
    frame_.indexed.for_each([&](PathId path, Present) {
      if (universe_.paths.is_input(path)) Memory(frame_).note_use(path, kIndexed);
    });
    for (const auto& [position, events] : frame_.events) {
      frame_.summary.events.insert(frame_.summary.events.end(), events.begin(), events.end());
    }
    return std::move(frame_.summary);
  }

  Universe& universe_;
  Solver& solver_;
  Frame frame_;
  Executor executor_;
  const ControlFlow& flow_;
  Assumptions& assumptions_;
  PostDominators meetings_;
  State start_;
  std::vector<std::vector<std::unique_ptr<State>>> edges_;  // The latest state on each forward edge.
  std::vector<std::unique_ptr<State>> loop_heads_;          // These alone accumulate.
  std::set<ir::BlockId> waiting_;
};

// The summary, and a comparison to split.
std::pair<Summary, TermId> interpret_case(Universe& universe, Solver& solver, std::uint32_t function,
                                          const Context& context, const Relations& owners) {
  const ir::Function& body = universe.program.functions[function];
  const ControlFlow flow(body);
  Assumptions assumptions{std::vector<bool>(body.blocks.size()), {}, owners};
  for (;;) {
    // On the heap, since a chain of calls keeps one of these alive for each link.
    const auto pass = std::make_unique<Pass>(universe, solver, function, context, flow, assumptions);
    if (std::optional<Summary> summary = pass->run()) return {std::move(*summary), pass->comparison_to_split()};
  }
}

}  // namespace

Summary interpret(Universe& universe, Solver& solver, std::uint32_t function, const Context& context) {
  if (universe.symbol(universe.program.functions[function].symbol).is(ir::kIsOverBudget)) throw OverBudget();
  auto [summary, comparison] = interpret_case(universe, solver, function, context, {});
  if (comparison == kUnknownTerm) return std::move(summary);

  // Code that sorts two records by owner loses their order where its branches meet, but not within one case. The cases
  // only decide which violations about owners stand: what flows where is taken from the pass that saw every branch.
  const auto is_about_owners = [](const Violation& violation) { return violation.is_about_owners; };
  summary.violations.erase(std::remove_if(summary.violations.begin(), summary.violations.end(), is_about_owners),
                           summary.violations.end());
  for (auto entry = summary.pending.begin(); entry != summary.pending.end();) {
    entry = entry->second.is_about_owners ? summary.pending.erase(entry) : std::next(entry);
  }
  for (const ir::Relation relation : {ir::kLess, ir::kEqual, ir::kGreater}) {
    Term assumed = universe.terms[comparison];
    assumed.detail = relation;
    Relations owners;
    universe.terms.assume(owners, universe.terms.make(assumed));
    Summary one = interpret_case(universe, solver, function, context, owners).first;
    summary.violations.insert(summary.violations.end(), one.violations.begin(), one.violations.end());
    summary.pending.merge(one.pending);
  }
  return std::move(summary);
}

}  // namespace sluice::analysis
