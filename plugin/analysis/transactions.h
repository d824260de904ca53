// Follows the open transaction: its stages, what would roll it back, and what a retry would repeat.
#pragma once

#include "analysis/frame.h"
#include "analysis/monitor.h"

namespace sluice::analysis {

/// What is to run now that the outermost transaction has committed.
struct Deferred {
  IntMap<Value> callables;
  Taint pc;
};

class Transactions {
 public:
  explicit Transactions(Frame& frame) : frame_(frame), universe_(frame.universe), monitor_(frame) {}

  /// An access to `data`, in a row that `choice` chose.
  void access(ir::SymbolId data, TermId owner, bool writes, const Taint& choice);
  void output(const Sink& sink, const Witness& where);
  /// A call that a conflict leaves by an exception, which must reach the transaction.
  void staged_call(const Witness& where, bool is_trapped);

  // The parts of an access and of an output, which a call applies one by one.
  void follow_last(std::uint32_t access, const Witness& where);
  void follow_earlier(std::uint32_t access, const Witness& where);
  void place_in_stage(std::uint32_t output, const Witness& where);

  /// The transaction may roll back here.
  void abort(const Abort& abort);
  /// An exception starts, and undoes the writes so far unless it is caught.
  void start_unwinding(const Abort& abort);
  void finish_unwinding();

  void begin();
  Deferred commit();
  void roll_back();
  /// Leaves a scope that began at `outer` depths, ending its transaction if that is still open.
  Deferred end(Depths outer, const ir::Instruction& instruction);
  /// At the exit of a function: a transaction that it opened and does not always commit.
  void check_skipped_commit();

  /// Checks the accesses of operands that may run in either order.
  void check_operands(const ir::UnorderedOperands& operands);

 private:
  TransactionState& current() { return frame_.state.transaction; }
  void demand_flow_to_write(std::uint32_t write, const Witness& written, const Abort& abort);
  Deferred settle(Depths depths, bool commits);

  Frame& frame_;
  Universe& universe_;
  Monitor monitor_;
};

}  // namespace sluice::analysis
