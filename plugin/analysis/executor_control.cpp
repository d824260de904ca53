// The instructions that end a block: branches, calls and exceptions.
#include <algorithm>

#include "analysis/executor.h"

namespace sluice::analysis {
namespace {

using ir::Op;

bool is_soft(ir::SymbolId type) { return type == ir::kOwnFailure || type == ir::kForeignFailure; }

enum class Match : std::uint8_t { kNever, kMaybe, kAlways };

Match match(const Universe& universe, ir::SymbolId thrown, ir::SymbolId handler) {
  if (handler == ir::kNoSymbol || handler == thrown) return Match::kAlways;
  if (is_soft(thrown)) return handler == ir::kStandardException ? Match::kAlways : Match::kMaybe;
  if (thrown == ir::kUnknownException) return Match::kMaybe;
  const std::vector<ir::SymbolId>& bases = universe.symbol(thrown).related;
  return std::find(bases.begin(), bases.end(), handler) != bases.end() ? Match::kAlways : Match::kNever;
}

}  // namespace

Transfer Executor::terminate(const ir::Instruction& instruction) {
  Transfer transfer;
  switch (instruction.op) {
    case Op::kBranch:
      return branch(instruction);
    case Op::kCall:
      return call(instruction);
    case Op::kMayFail:
      return may_fail(instruction);
    case Op::kCatch:
      return dispatch(instruction);
    case Op::kResolve: {
      const bool is_known = instruction.has(ir::kVirtual) ? !solver_.overriders(instruction.symbol, {}).empty()
                                                          : !solver_.bodies(instruction.symbol).empty();
      transfer.states[is_known ? 0 : 1] = frame_.state;
      break;
    }
    case Op::kThrow: {
      IntMap<Value> thrown;
      if (!instruction.has(ir::kRethrow)) thrown.set(instruction.symbol, registers_[instruction.a]);
      registers_[instruction.b].members.for_each(
          [&](ir::SymbolId type, const Value&) { thrown.set(type, registers_[instruction.a]); });
      transfer.states[0] = throwing(thrown, {});
      break;
    }
    case Op::kReturn:
      transactions_.check_skipped_commit();
      leave(frame_.summary.returned, memory_.read(values_.pointer_to(universe_.paths.variable(0))));
      break;
    case Op::kEscape:
      if (frame_.context.depths == kOutside) {
        transactions_.finish_unwinding();
        frame_.state.transaction = {};
      }
      leave(frame_.summary.thrown, {});
      break;
    default:
      break;
  }
  return transfer;
}

Transfer Executor::branch(const ir::Instruction& instruction) {
  Transfer transfer{{frame_.state}, values_.extended(taint_of(instruction.a), {StepKind::kBranch, frame_.site})};
  if (instruction.has(ir::kTwoWay)) {
    const TermId condition = registers_[instruction.a].identity;
    transfer.states[1] = frame_.state;
    universe_.terms.assume(transfer.states[0]->relations, condition);
    universe_.terms.assume(transfer.states[1]->relations, universe_.terms.negation(condition));
    for (const bool truth : {true, false}) {
      if (frame_.is_one_case && universe_.terms.is_known_to_be(truth, frame_.state.relations, condition))
        transfer.states[truth ? 1 : 0].reset();
    }
  }
  return transfer;
}

Transfer Executor::call(const ir::Instruction& instruction) {
  Invocation invocation{{}, instruction.has(ir::kSavedPc) ? taint_of(instruction.b) : frame_.pc(), instruction.flags};
  if (instruction.has(ir::kIndirect)) invocation.arguments.push_back(registers_[instruction.a]);
  for (const ir::Register argument : instruction.arguments) invocation.arguments.push_back(registers_[argument]);

  std::vector<ir::SymbolId> callees{instruction.symbol};
  Taint choice;
  if ((instruction.has(ir::kIndirect) || instruction.has(ir::kVirtual)) && !invocation.arguments.empty()) {
    const Value pointer =
        memory_.field(invocation.arguments[0], instruction.has(ir::kIndirect) ? ir::kCodeStep : ir::kClassStep);
    const Value cell = memory_.read(pointer);
    callees = memory_.code_in(cell);
    if (instruction.has(ir::kVirtual)) callees = solver_.overriders(instruction.symbol, callees);
    if (callees.empty()) callees.push_back(ir::kNoSymbol);
    // With one callee, dispatch decides nothing.
    if (callees.size() > 1 || callees[0] == ir::kNoSymbol) {
      choice = values_.extended(united(values_.flatten(cell), pointer.taint), {StepKind::kBranch, frame_.site});
    }
    invocation.pc.absorb(choice);
  }

  Outcome outcome;
  bool is_unknown = false;
  bool is_called = false;
  for (const ir::SymbolId callee : callees) {
    is_unknown |= solver_.bodies(callee).empty();
    for (const std::uint32_t body : solver_.bodies(callee)) {
      // A generic lambda has one body for each way it is called.
      const bool fits = universe_.program.functions[body].parameter_count == invocation.arguments.size();
      if (instruction.has(ir::kIndirect) && !fits) continue;
      apply_call(frame_, solver_, body, invocation, outcome);
      is_called = true;
    }
  }
  if (is_unknown || !is_called) call_unknown(instruction, invocation, outcome);

  Transfer transfer;
  if (outcome.thrown) {
    transfer.states[1] = std::move(outcome.thrown->state);
    transfer.decision = united(outcome.decision, choice);
  }
  if (!outcome.returned) return transfer;
  values_.add_taint(outcome.returned->result, choice);
  if (instruction.result != ir::kNothing) registers_[instruction.result] = std::move(outcome.returned->result);
  const TransactionState before = std::exchange(frame_.state, std::move(outcome.returned->state)).transaction;
  if (outcome.commits) {
    run({before.deferred, united(*outcome.commits, before.doubt)});
    if (before.seen.contains(kCallersAccesses)) {
      frame_.summary.commits = united(frame_.summary.commits.value_or(Taint()), *outcome.commits);
    }
  }
  transfer.states[0] = frame_.state;
  return transfer;
}

void Executor::call_unknown(const ir::Instruction& instruction, const Invocation& invocation, Outcome& outcome) {
  Taint inputs = invocation.pc;
  for (const Value& argument : invocation.arguments) inputs.absorb(memory_.deep_taint(argument, true));
  // Data passed by reference is not read by the caller, but it is lost all the same.
  ir::Instruction reason = instruction;
  reason.symbol = ir::kNoSymbol;
  for (const Value& argument : invocation.arguments) {
    memory_.as_pointer(argument).pointees.for_each([&](PathId path, Present) {
      for (const Place::Enclosure& enclosure : memory_.describe(path).enclosures) {
        if (enclosure.guard.is_accessed) reason.flags |= ir::kTouchesLabels;
      }
    });
  }
  lose_track(reason, inputs);
  const PathId object = universe_.paths.allocation(frame_.position, true, false);
  const Exit exit{frame_.state, {inputs, {}, IntSet(object, {}), {}}};
  if (outcome.returned) {
    absorb(universe_, outcome.returned->state, exit.state);
    values_.absorb(outcome.returned->result, exit.result);
  } else {
    outcome.returned = exit;
  }
}

bool Executor::is_in_try(const ir::Instruction& instruction) const {
  return instruction.has(ir::kInTry) || (frame_.context.is_in_try && !instruction.has(ir::kNoThrow));
}

Transfer Executor::may_fail(const ir::Instruction& instruction) {
  Transfer transfer;
  // A logger outside the transaction changes with every attempt, but is not taken to fail because of that.
  const unsigned facets = is_soft(instruction.symbol) ? Atom::kContent | Atom::kTrust : Atom::kAllFacets;
  const Taint decision =
      values_.extended(restricted_to(taint_of(instruction.a), facets), {StepKind::kThrow, frame_.site});
  if (!is_soft(instruction.symbol) || is_in_try(instruction)) {
    transfer.states[1] = throwing({instruction.symbol, tainted(decision)}, decision);
    transfer.decision = decision;
  } else if (instruction.symbol == ir::kOwnFailure && !instruction.has(ir::kNoThrow)) {
    // With no handler anywhere, all that the exception can change is whether the transaction goes on.
    transactions_.abort({united(decision, frame_.full_pc()), frame_.here()});
  }
  transfer.states[0] = frame_.state;
  return transfer;
}

State Executor::throwing(const IntMap<Value>& exceptions, const Taint& decision) {
  const State before = frame_.state;
  frame_.state.exceptions = {};
  exceptions.for_each([&](ir::SymbolId type, Value exception) {
    values_.add_taint(exception, frame_.full_pc());
    frame_.state.exceptions.set(type, std::move(exception));
  });
  transactions_.start_unwinding({united(decision, frame_.full_pc()), frame_.here()});
  return std::exchange(frame_.state, before);
}

Transfer Executor::dispatch(const ir::Instruction& instruction) {
  Value caught;
  IntMap<Value> passed;
  Taint decision;
  frame_.state.exceptions.for_each([&](ir::SymbolId type, const Value& exception) {
    const Match matches = match(universe_, type, instruction.symbol);
    if (matches != Match::kNever) caught.members.set(type, exception);
    decision.absorb(values_.flatten(exception));
    if (matches == Match::kAlways) return;
    if (!is_soft(type) || is_in_try(instruction)) {
      passed.set(type, exception);
    } else if (type == ir::kOwnFailure) {
      transactions_.finish_unwinding();
    }
  });
  Transfer transfer;
  if (!passed.empty()) {
    transfer.states[1] = frame_.state;
    transfer.states[1]->exceptions = passed;
  }
  if (caught.members.empty()) return transfer;
  decision.erase(Atom::caller_pc().bits());
  if (!passed.empty()) transfer.decision = decision;
  if (instruction.result != ir::kNothing) registers_[instruction.result] = std::move(caught);
  transfer.states[0] = frame_.state;
  transfer.states[0]->exceptions = {};
  transfer.states[0]->transaction.undone = {};
  return transfer;
}

// Keeps of the memory only what a caller can still reach.
void Executor::leave(std::optional<Exit>& exit, const Value& result) {
  Paths& paths = universe_.paths;
  Exit mine{frame_.state, result};
  mine.state.memory = {};

  std::vector<const Value*> waiting{&result};
  const auto keep = [&](PathId root, const Value& value) {
    mine.state.memory.set(root, value);
    waiting.push_back(&value);
  };
  frame_.state.memory.for_each([&](PathId root, const Value& value) {
    if (paths.is_input(root)) keep(root, value);
  });
  const auto wait_for = [&](auto, const Value& value) { waiting.push_back(&value); };
  frame_.state.exceptions.for_each(wait_for);
  frame_.state.transaction.deferred.for_each(wait_for);
  while (!waiting.empty()) {
    const Value* value = waiting.back();
    waiting.pop_back();
    Values::for_each_node(*value, [&](const Value& node) {
      node.pointees.for_each([&](PathId path, Present) {
        const PathId root = paths.root(path);
        if (paths[root].kind != PathKind::kAllocation || mine.state.memory.contains(root)) return;
        if (const Value* content = frame_.state.memory.find(root)) keep(root, *content);
      });
    });
  }
  exit = std::move(mine);
}

}  // namespace sluice::analysis
