#include "analysis/relevance.h"

namespace sluice::analysis {

Relevance::Relevance(const ir::Program& program) : program_(program), is_relevant_(program.functions.size()) {
  std::vector<ir::SymbolId> labelled;
  for (std::uint32_t index = 0; index < program.functions.size(); ++index) {
    const ir::Function& function = program.functions[index];
    const auto use = [&](ir::SymbolId symbol) {
      if (symbol != ir::kNoSymbol && (users_[symbol].empty() || users_[symbol].back() != index))
        users_[symbol].push_back(index);
    };
    bool is_relevant = program.symbols[function.symbol].is(ir::kIsOverBudget);
    for (const ir::SymbolId variable : function.variables) {
      if (!program.symbols[variable].label.empty()) use(variable);
    }
    for (const ir::Block& block : function.blocks) {
      for (const ir::Instruction& instruction : block.instructions) {
        is_relevant |= instruction.op == ir::Op::kBegin || instruction.has(ir::kTouchesLabels);
        use(instruction.symbol);
      }
    }
    if (is_relevant) add(index, labelled);
  }
  for (ir::SymbolId id = 0; id < program.symbols.size(); ++id) {
    const ir::Symbol& symbol = program.symbols[id];
    if (!symbol.label.empty() || !symbol.lists.empty()) labelled.push_back(id);
  }
  add_users_of(std::move(labelled));
}

void Relevance::add(std::uint32_t function, std::vector<ir::SymbolId>& waiting) {
  is_relevant_[function] = true;
  const ir::SymbolId symbol = program_.functions[function].symbol;
  const std::vector<ir::SymbolId>& overridden = program_.symbols[symbol].related;
  waiting.push_back(symbol);
  waiting.insert(waiting.end(), overridden.begin(), overridden.end());
}

bool Relevance::add_users_of(std::vector<ir::SymbolId> symbols) {
  bool grew = false;
  while (!symbols.empty()) {
    const auto users = users_.extract(symbols.back());
    symbols.pop_back();
    if (users.empty()) continue;
    for (const std::uint32_t function : users.mapped()) {
      if (is_relevant_[function]) continue;
      add(function, symbols);
      grew = true;
    }
  }
  return grew;
}

}  // namespace sluice::analysis
