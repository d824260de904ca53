#include "ir/builder.h"

#include <algorithm>

namespace sluice::ir {

Builder::Builder(SymbolId symbol) {
  function_.symbol = symbol;
  add_variable();
  enter(new_block());
}

std::uint32_t Builder::add_variable(SymbolId symbol) {
  function_.variables.push_back(symbol);
  return static_cast<std::uint32_t>(function_.variables.size() - 1);
}

BlockId Builder::new_block() {
  function_.blocks.emplace_back();
  return static_cast<BlockId>(function_.blocks.size() - 1);
}

void Builder::enter(BlockId block) {
  if (current_ != kEnded) jump(block);
  order_.push_back(block);
  current_ = block;
}

Block& Builder::current() {
  if (current_ == kEnded) enter(new_block());
  return function_.blocks[current_];
}

Register Builder::value(Instruction instruction) {
  const Register result = instruction.result = new_register();
  effect(std::move(instruction));
  return result;
}

void Builder::effect(Instruction instruction) {
  const Op op = instruction.op;
  if ((op == Op::kLoad || op == Op::kStore || op == Op::kAccess || op == Op::kCall) && !instruction.has(kRaw))
    ++effects_;
  ++size_;
  current().instructions.push_back(std::move(instruction));
}

void Builder::terminate(Instruction instruction, std::vector<BlockId> successors) {
  effect(std::move(instruction));
  current().successors = std::move(successors);
  current_ = kEnded;
}

Register Builder::attempt(Instruction instruction, BlockId unwind) {
  const Register result = instruction.result = new_register();
  const BlockId next = new_block();
  terminate(std::move(instruction), {next, unwind});
  enter(next);
  return result;
}

Register Builder::combine(std::vector<Register> operands, std::uint32_t flags) {
  operands.erase(std::remove(operands.begin(), operands.end(), kNothing), operands.end());
  return operands.empty() ? kNothing : value({Op::kCombine, flags, 0, 0, 0, 0, 0, 0, std::move(operands)});
}

Register Builder::merge(std::vector<Register> alternatives) {
  if (alternatives.size() <= 1) return alternatives.empty() ? kNothing : alternatives[0];
  return value({Op::kMerge, 0, 0, 0, 0, 0, 0, 0, std::move(alternatives)});
}

Builder::Mark Builder::mark() {
  const auto index = static_cast<std::uint32_t>(current().instructions.size());
  return {current_, index, effects_};
}

void Builder::leave_unordered(const std::vector<Mark>& boundaries) {
  unsigned with_effects = 0;
  for (std::size_t i = 1; i < boundaries.size(); ++i)
    with_effects += boundaries[i].effects > boundaries[i - 1].effects ? 1 : 0;
  if (with_effects > 1) unordered_.push_back(boundaries);
}

Function Builder::finish(std::uint32_t parameter_count) && {
  std::vector<BlockId> place(function_.blocks.size(), kEnded);
  for (BlockId index = 0; index < order_.size(); ++index) place[order_[index]] = index;
  for (BlockId block = 0; block < place.size(); ++block) {
    if (place[block] != kEnded) continue;
    place[block] = static_cast<BlockId>(order_.size());
    order_.push_back(block);
  }
  std::vector<Block> blocks;
  std::vector<std::uint32_t> first_position(order_.size());
  std::uint32_t position = 0;
  for (const BlockId id : order_) {
    Block& block = blocks.emplace_back(std::move(function_.blocks[id]));
    if (block.instructions.empty() || !is_terminator(block.instructions.back().op))
      block.instructions.push_back({Op::kStop});
    for (BlockId& successor : block.successors) successor = place[successor];
    first_position[id] = position;
    position += static_cast<std::uint32_t>(block.instructions.size());
  }
  for (const std::vector<Mark>& boundaries : unordered_) {
    UnorderedOperands& operands = function_.unordered.emplace_back();
    for (const Mark& boundary : boundaries)
      operands.boundaries.push_back(first_position[boundary.block] + boundary.index);
  }
  function_.blocks = std::move(blocks);
  function_.parameter_count = parameter_count;
  return std::move(function_);
}

}  // namespace sluice::ir
