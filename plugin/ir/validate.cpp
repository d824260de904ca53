#include "ir/validate.h"

#include <algorithm>
#include <stdexcept>

#include "ir/references.h"

namespace sluice::ir {
namespace {

void require(bool holds, const char* fault) {
  if (!holds) throw std::runtime_error(std::string("malformed program: ") + fault);
}

bool has_right_successor_count(const Instruction& terminator, std::size_t count) {
  switch (terminator.op) {
    case Op::kBranch:
      return terminator.has(kTwoWay) ? count == 2 : count > 0;
    case Op::kCall:
    case Op::kResolve:
    case Op::kMayFail:
    case Op::kCatch:
      return count == 2;
    case Op::kThrow:
      return count == 1;
    default:
      return count == 0;
  }
}

void validate_instruction(const Instruction& instruction, const Function& function) {
  require(instruction.op <= Op::kStop, "unknown operation");
  Register highest = std::max({instruction.result, instruction.a, instruction.b});
  for (const Register argument : instruction.arguments) highest = std::max(highest, argument);
  require(highest < function.register_count, "register out of range");
  if (instruction.op == Op::kVariable || instruction.op == Op::kDeclare || instruction.op == Op::kForget) {
    require(instruction.number < function.variables.size(), "variable out of range");
  }
  if (instruction.op == Op::kFieldVia) require(instruction.arguments.size() == 1, "a member pointer needs a fallback");
  if (instruction.op == Op::kCompare) require(instruction.arguments.size() == 2, "a comparison needs two operands");
}

void validate_function(const Function& function) {
  require(!function.blocks.empty(), "function without a block");
  require(function.parameter_count < function.variables.size(), "more parameters than variables");
  std::size_t instruction_count = 0;
  for (const Block& block : function.blocks) {
    require(!block.instructions.empty(), "empty block");
    instruction_count += block.instructions.size();
    for (const Instruction& instruction : block.instructions) {
      validate_instruction(instruction, function);
      require(is_terminator(instruction.op) == (&instruction == &block.instructions.back()), "misplaced terminator");
    }
    require(has_right_successor_count(block.instructions.back(), block.successors.size()), "wrong successor count");
    for (const BlockId successor : block.successors) require(successor < function.blocks.size(), "block out of range");
  }
  require(function.register_count <= instruction_count + 1, "more registers than instructions");
}

}  // namespace

void validate(const Program& program) {
  require(program.symbols.size() >= kBuiltinCount && !program.sites.empty(), "built-in entries missing");
  for (const Site& site : program.sites) require(site.file < program.files.size(), "file out of range");
  const auto on_symbol = [&](SymbolId id) { require(id < program.symbols.size(), "symbol out of range"); };
  const auto on_site = [&](SiteId id) { require(id < program.sites.size(), "site out of range"); };
  for (const Symbol& symbol : program.symbols) {
    require(symbol.kind <= Kind::kDowngrade, "unknown kind of symbol");
    visit_symbol_references(symbol, on_symbol, on_site);
  }
  for (const Function& function : program.functions) {
    visit_function_references(function, on_symbol, on_site);
    validate_function(function);
  }
  for (const Defect& defect : program.defects) on_site(defect.site);
}

}  // namespace sluice::ir
