// The meaning of each instruction.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <vector>

#include "analysis/call.h"
#include "analysis/frame.h"
#include "analysis/memory.h"
#include "analysis/monitor.h"
#include "analysis/solver.h"
#include "analysis/transactions.h"

namespace sluice::analysis {

/// Where a terminator leads.
struct Transfer {
  /// The states on the first and second edge. A kBranch with more edges takes the first state along all.
  std::array<std::optional<State>, 2> states;
  Taint decision;  ///< What picks the edge.
};

class Executor {
 public:
  Executor(Frame& frame, Solver& solver)
      : frame_(frame),
        universe_(frame.universe),
        values_(universe_.values),
        solver_(solver),
        memory_(frame),
        monitor_(frame),
        transactions_(frame),
        registers_(frame.function.register_count) {}

  void execute(const ir::Instruction& instruction);
  Transfer terminate(const ir::Instruction& instruction);

 private:
  Value evaluate(const ir::Instruction& instruction);
  Value combine(const ir::Instruction& instruction);
  Value downgrade(const ir::Instruction& instruction);
  void require(const ir::Instruction& instruction);
  void access(const ir::Instruction& instruction);
  void lose_track(const ir::Instruction& instruction, const Taint& taint);
  void defer(const ir::Instruction& instruction);
  void run(const Deferred& deferred);

  Transfer branch(const ir::Instruction& instruction);
  Transfer call(const ir::Instruction& instruction);
  void call_unknown(const ir::Instruction& instruction, const Invocation& invocation, Outcome& outcome);
  Transfer may_fail(const ir::Instruction& instruction);
  State throwing(const IntMap<Value>& exceptions, const Taint& decision);
  Transfer dispatch(const ir::Instruction& instruction);
  bool is_in_try(const ir::Instruction& instruction) const;
  void leave(std::optional<Exit>& exit, const Value& result);

  Taint taint_of(ir::Register reg) const { return values_.flatten(registers_[reg]); }

  Frame& frame_;
  Universe& universe_;
  Values& values_;
  Solver& solver_;
  Memory memory_;
  Monitor monitor_;
  Transactions transactions_;
  std::vector<Value> registers_;
  std::map<std::uint32_t, Depths> scopes_;  // The depths outside each transaction scope.
};

}  // namespace sluice::analysis
