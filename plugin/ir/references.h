// Visits every symbol and site that a part of a program refers to, so that linking and validation miss none.
#pragma once

#include "ir/program.h"

namespace sluice::ir {

/// `Part` is a Symbol, const or not.
template <class Part, class OnSymbol, class OnSite>
void visit_symbol_references(Part& symbol, const OnSymbol& on_symbol, const OnSite& on_site) {
  on_site(symbol.site);
  on_symbol(symbol.parent);
  auto& label = symbol.label;
  for (auto* list : {&label.readers, &label.writers, &label.conflicts, &label.ordered_by, &symbol.related}) {
    for (auto& id : *list) on_symbol(id);
  }
  for (auto& list : symbol.lists) {
    for (auto& id : list) on_symbol(id);
  }
}

/// `Part` is a Function, const or not.
template <class Part, class OnSymbol, class OnSite>
void visit_function_references(Part& function, const OnSymbol& on_symbol, const OnSite& on_site) {
  on_symbol(function.symbol);
  on_site(function.site);
  for (auto& variable : function.variables) on_symbol(variable);
  for (auto& block : function.blocks) {
    for (auto& instruction : block.instructions) {
      on_symbol(instruction.symbol);
      on_site(instruction.site);
    }
  }
  for (auto& contract : function.contracts) {
    on_symbol(contract.function);
    for (auto& principal : contract.throws) on_symbol(principal);
    on_site(contract.insertion);
    for (auto& site : contract.parameter_insertions) on_site(site);
    for (auto& site : contract.bounds) on_site(site);
    on_site(contract.prologue);
  }
}

}  // namespace sluice::ir
