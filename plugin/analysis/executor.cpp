// The instructions that stay within a block.
#include "analysis/executor.h"

namespace sluice::analysis {

using ir::Op;

void Executor::execute(const ir::Instruction& instruction) {
  Paths& paths = universe_.paths;
  switch (instruction.op) {
    case Op::kStore:
      return memory_.store(registers_[instruction.a], registers_[instruction.b], instruction);
    case Op::kDeclare:
      memory_.declare(paths.variable(instruction.number));
      [[fallthrough]];
    case Op::kForget:
      return frame_.state.memory.erase(paths.variable(instruction.number));
    case Op::kRequire:
      return require(instruction);
    case Op::kAccess:
      return access(instruction);
    case Op::kLost:
      return lose_track(instruction, memory_.deep_taint(registers_[instruction.a], true));
    case Op::kBegin:
      scopes_[instruction.number] = frame_.state.transaction.depths;
      return transactions_.begin();
    case Op::kCommit:
      return run(transactions_.commit());
    case Op::kRollback:
      if (instruction.a == ir::kNothing) return transactions_.roll_back();
      return transactions_.abort({united(frame_.full_pc(), taint_of(instruction.a)), frame_.here()});
    case Op::kEnd:
      return run(transactions_.end(scopes_.try_emplace(instruction.number, kOutside).first->second, instruction));
    case Op::kDefer:
      return defer(instruction);
    default:
      if (Value value = evaluate(instruction); instruction.result != ir::kNothing) {
        registers_[instruction.result] = std::move(value);
      }
  }
}

Value Executor::evaluate(const ir::Instruction& instruction) {
  Paths& paths = universe_.paths;
  Terms& terms = universe_.terms;
  const Value& a = registers_[instruction.a];
  const Value& b = registers_[instruction.b];
  Value result;
  switch (instruction.op) {
    case Op::kVariable:
      return values_.pointer_to(paths.variable(instruction.number));
    case Op::kGlobal:
      return values_.pointer_to(paths.global(instruction.symbol));
    case Op::kCode:
      return values_.pointer_to(paths.code(instruction.symbol));
    case Op::kAllocate: {
      const bool is_plural = frame_.is_in_loop || instruction.has(ir::kWeak);
      const PathId object =
          paths.allocation(frame_.position, is_plural, instruction.has(ir::kSolelyOwned), instruction.symbol);
      memory_.declare(object);
      return {{}, {}, IntSet(object, {}), {}, frame_.fresh_term()};
    }
    case Op::kField:
      return memory_.field(a, instruction.symbol);
    case Op::kFieldVia:
      for (const ir::SymbolId field : memory_.code_in(values_.member(b, ir::kCodeStep))) {
        const Value one = field == ir::kNoSymbol ? registers_[instruction.arguments[0]] : memory_.field(a, field);
        values_.absorb(result, one);
      }
      if (result.pointees.empty()) result = registers_[instruction.arguments[0]];
      result.taint.absorb(values_.flatten(b));
      result.identity = a.identity;
      return result;
    case Op::kOffset:
      result = memory_.as_pointer(a);
      memory_.mark_indexed(result.pointees);
      result.taint.absorb(values_.flatten(b));
      result.identity = terms.make({TermKind::kOffset, a.identity, b.identity});
      if (result.identity == kUnknownTerm) result.identity = frame_.fresh_term();
      return result;
    case Op::kChosen:
      result = a;
      values_.add_taint(result, values_.flatten(b));
      return result;
    case Op::kLoad:
      return memory_.load(a, instruction);
    case Op::kConstant:
      result.identity = terms.make({TermKind::kConstant, 0, 0, instruction.number});
      return result;
    case Op::kCombine:
      return combine(instruction);
    case Op::kMerge:
      if (!instruction.arguments.empty()) result = registers_[instruction.arguments[0]];
      for (const ir::Register other : instruction.arguments) values_.absorb(result, registers_[other]);
      return result;
    case Op::kMember:
      if (instruction.symbol != ir::kNoSymbol) return values_.member(a, instruction.symbol);
      a.members.for_each([&](auto, const Value& member) { values_.absorb(result, member); });
      return result;
    case Op::kWith:
      result = a;
      result.members.set(instruction.symbol, b);
      return result;
    case Op::kCompare:
      result = b;
      result.identity = terms.make({TermKind::kCompare, registers_[instruction.arguments[0]].identity,
                                    registers_[instruction.arguments[1]].identity, instruction.number});
      if (terms.compares_two_inputs(result.identity)) frame_.comparisons.push_back(result.identity);
      return result;
    case Op::kNot:
      return {values_.flatten(a), {}, {}, {}, terms.negation(a.identity)};
    case Op::kSavePc:
      return tainted(frame_.pc());
    case Op::kLabel: {
      const Label label = universe_.policy.label_of(instruction.symbol);
      const bool is_failure = instruction.has(ir::kFailure);
      const Step step{is_failure ? StepKind::kFailure : StepKind::kSource, frame_.site, instruction.symbol};
      return tainted(
          universe_.source_taint({label.readers, is_failure ? kNoSet : label.writers, frame_.as_owner(b.identity)},
                                 universe_.traces.join(0, step)));
    }
    default:
      return downgrade(instruction);
  }
}

Value Executor::combine(const ir::Instruction& instruction) {
  Value result;
  for (const ir::Register operand : instruction.arguments) {
    result.taint.absorb(taint_of(operand));
    if (!instruction.has(ir::kKeepsPointers)) continue;
    Values::for_each_node(registers_[operand], [&](const Value& node) {
      result.pointees.absorb(node.pointees);
      result.pointees.absorb(memory_.as_pointer({{}, node.copies, {}, {}}).pointees);
    });
  }
  return result;
}

Value Executor::downgrade(const ir::Instruction& instruction) {
  const Value& value = registers_[instruction.a];
  const Label label = universe_.policy.label_of(instruction.symbol);
  const bool endorses = label.writers != kNoSet;
  const Taint before = values_.flatten(value);
  const TermId owner = universe_.terms.make({TermKind::kAnyOwner});
  Value result = tainted(restricted_to(before, endorses ? Atom::kSecrecy : Atom::kTrust));
  const TraceId trace = universe_.traces.join(0, {StepKind::kSource, frame_.site, instruction.symbol});
  result.taint.absorb(universe_.source_taint({label.readers, label.writers, owner}, trace));
  if (!instruction.has(ir::kScalar)) result.pointees = memory_.as_pointer(values_.collapse(value)).pointees;
  result.identity = value.identity;
  return result;
}

void Executor::require(const ir::Instruction& instruction) {
  const Label label = universe_.policy.label_of(instruction.symbol);
  const bool is_output = instruction.has(ir::kOutput);
  const Sink sink{is_output ? SinkKind::kOutput : SinkKind::kTarget,
                  instruction.has(ir::kIntegrityOnly) ? kNoSet : label.readers, label.writers,
                  frame_.as_owner(registers_[instruction.b].identity)};
  const Witness where = frame_.here(instruction.symbol, true);
  if (instruction.has(ir::kWithPc)) {
    monitor_.demand(sink, is_output ? frame_.observable_pc() : frame_.full_pc(), where, Via::kPc);
  }
  monitor_.demand(sink, taint_of(instruction.a), where, Via::kValue);
  if (is_output) transactions_.output(sink, where);
}

void Executor::access(const ir::Instruction& instruction) {
  const TermId owner = frame_.as_owner(registers_[instruction.b].identity);
  const Witness where = frame_.here(instruction.symbol, instruction.has(ir::kWrites));
  const Taint choice = taint_of(instruction.a);
  transactions_.access(instruction.symbol, owner, instruction.has(ir::kWrites), choice);
  if (instruction.has(ir::kStaged)) transactions_.staged_call(where, instruction.has(ir::kTrapsRetry));
  if (!instruction.has(ir::kUndoesAll)) return;
  const TraceId trace = universe_.traces.join(0, {StepKind::kFailure, frame_.site, instruction.symbol});
  const Taint conflict =
      universe_.source_taint({universe_.policy.label_of(instruction.symbol).conflict, kNoSet, owner}, trace);
  transactions_.abort({united(conflict, frame_.full_pc()), where});
}

void Executor::lose_track(const ir::Instruction& instruction, const Taint& taint) {
  const Witness where = frame_.here(instruction.symbol);
  // A closure that nobody is seen to call matters only for what it has captured.
  const bool is_closure = universe_.symbol(instruction.symbol).kind == ir::Kind::kFunction;
  const Sink sink{is_closure ? SinkKind::kCaptured : SinkKind::kLost, kPublic};
  monitor_.demand(sink, taint, where, Via::kValue);
  if (is_closure) return;
  monitor_.demand(sink, frame_.full_pc(), where, Via::kPc);
  if (instruction.has(ir::kTouchesLabels)) monitor_.judge({Rule::kLostLabels, 0, 0, where, {}});
  if (frame_.state.transaction.is_open()) monitor_.judge({Rule::kLostTransaction, 0, 0, where, {}});
}

void Executor::defer(const ir::Instruction& instruction) {
  const Value pointer = memory_.as_pointer(registers_[instruction.a]);
  Value callable = memory_.read(pointer);
  const Value cell = values_.member(callable, ir::kCodeStep);
  callable.members.set(ir::kCodeStep, tainted(united(united(frame_.full_pc(), pointer.taint), values_.flatten(cell))));
  Deferred deferred;
  for (const ir::SymbolId code : memory_.code_in(cell)) {
    if (code == ir::kNoSymbol) {
      lose_track(instruction, values_.flatten(callable));
    } else {
      deferred.callables.set(code, callable);
    }
  }
  TransactionState& transaction = frame_.state.transaction;
  if (!transaction.is_open()) return run(deferred);
  transaction.deferred.absorb(deferred.callables, [&](Value& a, const Value& b) { return values_.absorb(a, b); });
}

void Executor::run(const Deferred& deferred) {
  deferred.callables.for_each([&](ir::SymbolId code, const Value& callable) {
    const PathId object = universe_.paths.allocation(frame_.position, false, true);
    memory_.write(IntSet(object, {}), callable, false);
    const Taint pc = united(deferred.pc, values_.flatten(values_.member(callable, ir::kCodeStep)));
    const Invocation invocation{{values_.pointer_to(object)}, united(pc, frame_.pc()), ir::kNoThrow};
    const TransactionState transaction = std::exchange(frame_.state.transaction, {});
    Outcome outcome;
    for (const std::uint32_t body : solver_.bodies(code)) apply_call(frame_, solver_, body, invocation, outcome);
    if (outcome.returned) absorb(universe_, frame_.state, outcome.returned->state);
    frame_.state.transaction = transaction;
  });
}

}  // namespace sluice::analysis
