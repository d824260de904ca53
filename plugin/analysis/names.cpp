#include "analysis/names.h"

namespace sluice::analysis {
namespace {

constexpr std::size_t kMaxNamedPrincipals = 5;

std::string member_of(const std::string& object, const std::string& field) {
  return object.empty() || field.empty() ? object + field : object + "." + field;
}

}  // namespace

SourceRange range_of(const ir::Program& program, ir::SiteId site) {
  const ir::Site& place = program.sites[site];
  return {program.files[place.file], place.line, place.column, place.end_line, place.end_column};
}

std::string Names::data(ir::SymbolId symbol) const {
  const ir::Symbol& named = universe_.symbol(symbol);
  return named.kind == ir::Kind::kDowngrade ? "the relabelled value" : "'" + named.name + "'";
}

std::string Names::people(const std::vector<ir::SymbolId>& principals, TermId owner_term) const {
  std::vector<std::string> names;
  bool has_owner = false;
  for (const ir::SymbolId principal : principals) {
    if (principal == ir::kAnyone) return "anyone";
    has_owner |= principal == ir::kOwner;
    if (principal != ir::kOwner) names.push_back(universe_.symbol(principal).name);
  }
  if (names.size() > kMaxNamedPrincipals + 1) {
    const std::size_t others = names.size() - kMaxNamedPrincipals;
    names.resize(kMaxNamedPrincipals);
    names.push_back(std::to_string(others) + " others");
  }
  if (has_owner) names.push_back(owner(owner_term).empty() ? "a record's owner" : "the owner " + owner(owner_term));
  std::string text = names.empty() ? "nobody" : "";
  for (std::size_t i = 0; i < names.size(); ++i)
    text += (i == 0 ? "" : i + 1 < names.size() ? ", " : " and ") + names[i];
  return text;
}

std::string Names::outsiders(SetId set, TermId owner_term, SetId allowed) const {
  const std::vector<ir::SymbolId> outside = universe_.policy.outsiders(set, allowed);
  return people(outside.empty() ? std::vector<ir::SymbolId>{ir::kOwner} : outside, owner_term);
}

std::string Names::label(SetId set) const {
  std::string text;
  bool has_owner = false;
  for (const ir::SymbolId principal : universe_.policy.generators(set)) {
    if (principal == ir::kAnyone) return "Anyone";
    has_owner |= principal == ir::kOwner;
    if (principal != ir::kOwner) text += (text.empty() ? "" : ", ") + universe_.symbol(principal).name;
  }
  return has_owner ? text + (text.empty() ? "Owner" : ", Owner") : text;
}

std::string Names::code(SetId set) const {
  std::string text;
  for (const ir::SymbolId principal : universe_.policy.generators(set))
    text += (text.empty() ? "" : ", ") + universe_.symbol(principal).name;
  return text;
}

std::string Names::owner(TermId term) const {
  const std::string name = spell_term(term);
  return name.empty() ? name : "'" + name + "'";
}

std::string Names::spell_path(PathId path) const {
  const Path& place = universe_.paths[path];
  switch (place.kind) {
    case PathKind::kVariable:
      return place.step < function_.variables.size() ? universe_.symbol(function_.variables[place.step]).name : "";
    case PathKind::kGlobal:
    case PathKind::kCode:
      return universe_.symbol(place.step).name;
    case PathKind::kPointee:
    case PathKind::kReachable:
      return spell_path(place.parent);
    case PathKind::kMember:
      return member_of(spell_path(place.parent), universe_.symbol(place.step).name);
    default:
      return "";
  }
}

std::string Names::spell_term(TermId id) const {
  const Term& term = universe_.terms[id];
  switch (term.kind) {
    case TermKind::kEntry:
    case TermKind::kAddress:
      return spell_path(term.detail);
    case TermKind::kComputed:
      return universe_.symbol(term.variable).name;
    case TermKind::kMember:
      return member_of(spell_term(term.left), universe_.symbol(term.detail).name);
    case TermKind::kOffset:
      return spell_term(term.left) + "[" + (spell_term(term.right).empty() ? "..." : spell_term(term.right)) + "]";
    case TermKind::kElement: {
      const Path& part = universe_.paths[term.detail];
      const bool is_field = part.kind == PathKind::kMember || part.kind == PathKind::kCode;
      const std::string object = spell_term(term.left);
      return object.empty() ? spell_path(term.detail)
                            : member_of(object, is_field ? universe_.symbol(part.step).name : "");
    }
    default:
      return "";
  }
}

}  // namespace sluice::analysis
