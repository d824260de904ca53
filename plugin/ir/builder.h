// Builds one function, block by block.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "ir/program.h"

namespace sluice::ir {

class Builder {
 public:
  /// A point between two instructions.
  struct Mark {
    BlockId block = 0;
    std::uint32_t index = 0;
    std::uint32_t effects = 0;
  };

  explicit Builder(SymbolId symbol);

  std::uint32_t add_variable(SymbolId symbol = kNoSymbol);

  /// A block to jump to. Its place in the order is fixed when it is entered.
  BlockId new_block();
  /// Goes on in a new block, which the current one falls into unless it has ended.
  void enter(BlockId block);
  /// Fills a new block with `fill`, which must end it, and then resumes the current one.
  template <class Fill>
  void aside(BlockId block, const Fill& fill) {
    const BlockId resumed = std::exchange(current_, kEnded);
    enter(block);
    fill();
    current_ = resumed;
  }

  /// Gives the instruction a new register as its result.
  Register value(Instruction instruction);
  void effect(Instruction instruction);
  /// Ends the block. What follows before the next `enter` is unreachable.
  void terminate(Instruction instruction, std::vector<BlockId> successors);
  /// Ends the block with something that goes on unless it throws. Returns its result.
  Register attempt(Instruction instruction, BlockId unwind);
  Register new_register() { return function_.register_count++; }

  void jump(BlockId target) { terminate({Op::kBranch}, {target}); }
  Register variable(std::uint32_t number) { return value({Op::kVariable, 0, 0, 0, 0, 0, number}); }
  Register field(Register object, SymbolId step) { return value({Op::kField, 0, 0, object, 0, step}); }
  Register offset(Register pointer, Register index) { return value({Op::kOffset, 0, 0, pointer, index}); }
  Register member(Register whole, SymbolId step) { return value({Op::kMember, 0, 0, whole, 0, step}); }
  Register with(Register whole, SymbolId step, Register part) { return value({Op::kWith, 0, 0, whole, part, step}); }
  Register chosen(Register one, Register by) { return by == kNothing ? one : value({Op::kChosen, 0, 0, one, by}); }
  Register combine(std::vector<Register> operands, std::uint32_t flags = 0);
  Register merge(std::vector<Register> alternatives);
  Register raw_load(Register address, std::uint32_t flags = 0) { return value({Op::kLoad, kRaw | flags, 0, address}); }
  void raw_store(Register address, Register stored, std::uint32_t flags = 0) {
    effect({Op::kStore, kRaw | flags, 0, address, stored});
  }

  Mark mark();
  /// Notes that the stretches between the marks may run in any order.
  void leave_unordered(const std::vector<Mark>& boundaries);

  std::size_t size() const { return size_; }
  Function finish(std::uint32_t parameter_count) &&;

 private:
  static constexpr BlockId kEnded = ~BlockId{0};

  Block& current();

  Function function_;
  std::vector<BlockId> order_;
  std::vector<std::vector<Mark>> unordered_;
  BlockId current_ = kEnded;
  std::uint32_t effects_ = 0;  // The instructions so far that could be accesses.
  std::size_t size_ = 0;
};

}  // namespace sluice::ir
