#include "analysis/policy.h"

#include <algorithm>

namespace sluice::analysis {

Policy::Policy(const ir::Program& program)
    : program_(program), hierarchy_(number_principals()), sets_(1), labels_(program.symbols.size()) {
  number(hierarchy_.closure({labels::kAnyone}));
  for (const ir::Symbol& symbol : program.symbols) {
    const ir::Label& label = symbol.label;
    for (const auto* list : {&label.readers, &label.writers, &label.conflicts, &label.ordered_by}) {
      has_owners_ |= std::find(list->begin(), list->end(), ir::kOwner) != list->end();
    }
    has_ordered_by_ |= !label.ordered_by.empty();
    if (symbol.kind == ir::Kind::kOrder) declare_order(symbol);
  }
  for (const ir::Symbol& symbol : program.symbols) {
    if (symbol.kind == ir::Kind::kFunction) check_bounds_order(symbol);
  }
}

std::vector<std::vector<labels::Principal>> Policy::number_principals() {
  symbols_ = {ir::kAnyone, ir::kOwner};
  principals_.assign(program_.symbols.size(), labels::kAnyone);
  principals_[ir::kOwner] = labels::kOwner;
  for (ir::SymbolId id = ir::kBuiltinCount; id < program_.symbols.size(); ++id) {
    if (program_.symbols[id].kind != ir::Kind::kPrincipal) continue;
    principals_[id] = static_cast<labels::Principal>(symbols_.size());
    symbols_.push_back(id);
  }
  std::vector<std::vector<labels::Principal>> acts_for(symbols_.size());
  for (const ir::SymbolId id : symbols_) {
    for (const ir::SymbolId superior : program_.symbols[id].related) {
      acts_for[principals_[id]].push_back(principals_[superior]);
    }
  }
  return acts_for;
}

void Policy::declare_order(const ir::Symbol& order) {
  for (std::size_t i = 1; i < order.lists.size(); ++i) {
    const SetId earlier = number(order.lists[i - 1]);
    const SetId later = number(order.lists[i]);
    if (order_.declare(sets_[earlier], sets_[later])) continue;
    const std::string cause = earlier == later           ? "they are the same stage"
                              : includes(later, earlier) ? "the second includes the first, and so comes before it"
                                                         : "the stage orders declared so far give the opposite";
    defects_.push_back({order.site,
                        "stage order '" + order.name + "' is cyclic: it puts " + spell(earlier) + " before " +
                            spell(later) + ", but " + cause,
                        "all transactions must agree on one order, or they can deadlock; swap or drop these stages"});
  }
}

void Policy::check_bounds_order(const ir::Symbol& function) {
  for (std::size_t i = 1; i < function.lists.size(); ++i) {
    const SetId earlier = number(function.lists[i - 1]);
    const SetId later = number(function.lists[i]);
    if (may_follow(earlier, later)) continue;
    defects_.push_back({function.site,
                        "the bounds of '" + function.name + "' are out of order: stage " + spell(later) +
                            " cannot follow stage " + spell(earlier),
                        "put the wider stage first, or relate the two with SLUICE_STAGE_ORDER"});
  }
}

std::string Policy::spell(SetId set) const {
  std::string text;
  for (const ir::SymbolId id : generators(set)) text += (text.empty() ? "" : ", ") + program_.symbols[id].name;
  return "{" + text + "}";
}

SetId Policy::number(const labels::PrincipalSet& set) {
  const auto [entry, is_new] = set_numbers_.try_emplace(set, static_cast<SetId>(sets_.size()));
  if (is_new) sets_.push_back(set);
  return entry->second;
}

SetId Policy::number(const std::vector<ir::SymbolId>& principals) {
  if (principals.empty()) return kNoSet;
  std::vector<labels::Principal> listed;
  for (const ir::SymbolId id : principals) listed.push_back(principals_[id]);
  return number(hierarchy_.closure(listed));
}

Label Policy::label_of(ir::SymbolId symbol) {
  std::optional<Label>& known = labels_[symbol];
  if (!known) {
    const ir::Label& given = program_.symbols[symbol].label;
    Label label;
    if (!given.readers.empty()) label.readers = number(given.readers);
    label.writers = number(given.writers);
    label.ordered_by = number(given.ordered_by);
    labels::PrincipalSet conflict = sets_[label.readers];
    conflict |= sets_[label.writers];
    conflict |= sets_[number(given.conflicts)];
    label.conflict = number(conflict);
    known = label;
  }
  return *known;
}

bool Policy::may_follow(SetId earlier, SetId later) {
  if (includes(earlier, later)) return true;
  for (const SetId set : {earlier, later}) {
    if (positions_.count(set) == 0) positions_[set] = order_.position_of(sets_[set]);
  }
  return labels::StageOrder::lead(positions_[earlier], positions_[later]);
}

std::vector<ir::SymbolId> Policy::generators(SetId set) const {
  std::vector<ir::SymbolId> symbols;
  for (const labels::Principal principal : hierarchy_.generators(sets_[set])) symbols.push_back(symbols_[principal]);
  return symbols;
}

std::vector<ir::SymbolId> Policy::outsiders(SetId set, SetId allowed) const {
  std::vector<ir::SymbolId> symbols = generators(set);
  const auto is_allowed = [&](ir::SymbolId id) { return sets_[allowed].contains(principals_[id]); };
  symbols.erase(std::remove_if(symbols.begin(), symbols.end(), is_allowed), symbols.end());
  return symbols;
}

}  // namespace sluice::analysis
