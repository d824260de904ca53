// The user's names for places, principals and owners.
#pragma once

#include <string>
#include <vector>

#include "analysis/result.h"
#include "analysis/universe.h"

namespace sluice::analysis {

SourceRange range_of(const ir::Program& program, ir::SiteId site);

class Names {
 public:
  /// Paths and terms are those of `function`.
  Names(const Universe& universe, const ir::Function& function) : universe_(universe), function_(function) {}

  /// In quotes.
  std::string data(ir::SymbolId symbol) const;
  /// Such as "Bank and the owner 'from.holder'".
  std::string people(const std::vector<ir::SymbolId>& principals, TermId owner) const;
  std::string people(SetId set, TermId owner) const { return people(universe_.policy.generators(set), owner); }
  /// Those of `set` who are not in `allowed`. If the two differ only in their owners, that of `set`.
  std::string outsiders(SetId set, TermId owner, SetId allowed) const;
  /// Such as "Bank, Owner".
  std::string label(SetId set) const;
  /// The same as C++ source.
  std::string code(SetId set) const;
  /// In quotes; empty if the owner has no name here.
  std::string owner(TermId term) const;

 private:
  std::string spell_path(PathId path) const;
  std::string spell_term(TermId term) const;

  const Universe& universe_;
  const ir::Function& function_;
};

}  // namespace sluice::analysis
