#include "frontend/marks.h"

#include <algorithm>
#include <array>

namespace sluice::frontend {
namespace {

constexpr std::array<std::pair<const char*, Mark>, 20> kSpellings = {{
    {"readers", Mark::kReaders},
    {"writers", Mark::kWriters},
    {"conflicts", Mark::kConflicts},
    {"ordered_by", Mark::kOrderedBy},
    {"first_stage", Mark::kFirstStage},
    {"last_stage", Mark::kLastStage},
    {"stages", Mark::kStages},
    {"throws", Mark::kThrows},
    {"snapshot", Mark::kSnapshot},
    {"owner", Mark::kOwner},
    {"loads", Mark::kLoads},
    {"stores", Mark::kStores},
    {"staged", Mark::kStaged},
    {"output", Mark::kOutput},
    {"transaction", Mark::kTransaction},
    {"deferred", Mark::kDeferred},
    {"once", Mark::kOnce},
    {"begin", Mark::kBegin},
    {"commit", Mark::kCommit},
    {"rollback", Mark::kRollback},
}};

std::optional<Mark> mark_of(const clang::AnnotateAttr& attribute) {
  llvm::StringRef name = attribute.getAnnotation();
  if (!name.consume_front("sluice.")) return std::nullopt;
  for (const auto& [spelling, mark] : kSpellings) {
    if (name == spelling) return mark;
  }
  return std::nullopt;
}

clang::QualType set_in(const clang::AnnotateAttr& attribute) {
  return attribute.args_size() == 0 ? clang::QualType() : (*attribute.args_begin())->getType()->getPointeeType();
}

// The members of a sluice::Set.
std::optional<llvm::ArrayRef<clang::TemplateArgument>> members_of(clang::QualType set) {
  const auto* record = dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(set->getAsCXXRecordDecl());
  if (record == nullptr || plain_name(*record) != "sluice::Set") return std::nullopt;
  return record->getTemplateArgs()[0].pack_elements();
}

clang::QualType alias_in(const clang::CXXRecordDecl& record, const char* name) {
  if (!record.hasDefinition()) return {};
  for (const clang::NamedDecl* found : record.getDefinition()->lookup(&record.getASTContext().Idents.get(name))) {
    if (const auto* alias = dyn_cast<clang::TypedefNameDecl>(found)) return alias->getUnderlyingType();
  }
  return {};
}

const clang::Decl* pattern_of(const clang::Decl& decl) {
  if (const auto* function = dyn_cast<clang::FunctionDecl>(&decl)) return function->getTemplateInstantiationPattern();
  const auto* record = dyn_cast<clang::CXXRecordDecl>(&decl);
  return record != nullptr ? record->getTemplateInstantiationPattern() : nullptr;
}

}  // namespace

bool Marks::names_owner() const {
  for (const auto& [mark, lists] : given) {
    for (const PrincipalList& list : lists) {
      if (llvm::is_contained(list, ir::kOwner)) return true;
    }
  }
  return false;
}

std::vector<PrincipalList> Marks::bounds() const {
  if (has(Mark::kStages)) return given.at(Mark::kStages);
  if (!has(Mark::kFirstStage)) return {};
  if (!has(Mark::kLastStage)) return {list(Mark::kFirstStage)};
  return {list(Mark::kFirstStage), list(Mark::kLastStage)};
}

std::string macro_of(Mark mark) {
  for (const auto& [spelling, candidate] : kSpellings) {
    if (candidate == mark) return "SLUICE_" + llvm::StringRef(spelling).upper();
  }
  return mark == Mark::kCommitsIfTrue ? "commits_if_true" : "commits_on_exit";
}

std::string plain_name(const clang::NamedDecl& decl) {
  std::string name = decl.getNameAsString();
  for (const clang::DeclContext* outer = decl.getDeclContext(); outer != nullptr; outer = outer->getParent()) {
    const auto* named = dyn_cast<clang::NamedDecl>(outer);
    if (named == nullptr || outer->isInlineNamespace() || named->getDeclName().isEmpty()) continue;
    name.insert(0, named->getNameAsString() + "::");
  }
  return name;
}

void MarkReader::add_defect(clang::SourceRange range, std::string message, std::string remedy) {
  if (const ir::SiteId site = sites_.of(range)) {
    lowered_.program.defects.push_back({site, std::move(message), std::move(remedy)});
  }
}

ir::SymbolId MarkReader::principal_named(const std::string& qualified_name, const std::string& name) {
  std::vector<ir::Symbol>& symbols = lowered_.program.symbols;
  const auto [entry, is_new] = principals_.try_emplace(qualified_name, static_cast<ir::SymbolId>(symbols.size()));
  if (is_new) {
    ir::Symbol& symbol = symbols.emplace_back();
    symbol.kind = ir::Kind::kPrincipal;
    symbol.key = qualified_name;
    symbol.name = name;
    lowered_.principals.push_back(qualified_name);
  }
  return entry->second;
}

// A class that is only declared is taken on trust, so that a header need not include the principals it names.
ir::SymbolId MarkReader::principal(clang::QualType type) {
  const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (record == nullptr) return ir::kNoSymbol;
  record = record->getCanonicalDecl();
  if (const auto known = principal_of_.find(record); known != principal_of_.end()) return known->second;

  const std::string name = plain_name(*record);
  const clang::QualType superiors = alias_in(*record, "SluiceActsFor");
  if (name == "sluice::Anyone" || name == "sluice::Owner") {
    return principal_of_[record] = name == "sluice::Anyone" ? ir::kAnyone : ir::kOwner;
  }
  if (superiors.isNull() && (record->hasDefinition() || isa<clang::ClassTemplateSpecializationDecl>(record))) {
    return ir::kNoSymbol;
  }
  const ir::SymbolId id = principal_of_[record] = principal_named(name, record->getNameAsString());
  lowered_.program.symbols[id].site = sites_.of(record->getLocation());
  if (superiors.isNull()) return id;
  if (const auto lists = lists_in(superiors, false, record->getLocation())) {
    lowered_.program.symbols[id].related = lists->front();
  }
  return id;
}

std::optional<std::vector<PrincipalList>> MarkReader::lists_in(clang::QualType set, bool is_nested,
                                                               clang::SourceRange use) {
  const auto members = members_of(set);
  if (!members) {
    add_defect(use, "the stage '" + set.getAsString() + "' is not a sluice::Set", "write it as sluice::Set<Principal>");
    return std::nullopt;
  }
  std::vector<PrincipalList> lists(is_nested ? 0 : 1);
  for (const clang::TemplateArgument& member : *members) {
    if (is_nested) {
      const auto stage = lists_in(member.getAsType(), false, use);
      if (stage) lists.push_back(stage->front());
    } else if (const ir::SymbolId id = principal(member.getAsType())) {
      lists[0].push_back(id);
    } else {
      add_defect(use, "'" + member.getAsType().getAsString(context_.getPrintingPolicy()) + "' is not a principal",
                 "declare it with SLUICE_PRINCIPAL, and list principals one by one");
    }
  }
  if (lists.empty() || lists[0].empty()) return std::nullopt;
  if (!is_nested) {
    std::sort(lists[0].begin(), lists[0].end());
    lists[0].erase(std::unique(lists[0].begin(), lists[0].end()), lists[0].end());
  }
  return lists;
}

void MarkReader::declare_if_policy(const clang::CXXRecordDecl& record) {
  if (!record.isThisDeclarationADefinition() || !record.isEmpty() || record.isDependentContext()) return;
  if (!alias_in(record, "SluiceActsFor").isNull()) principal(type_of(record));
  const clang::QualType stages = alias_in(record, "SluiceStages");
  if (stages.isNull()) return;
  ir::Symbol order;
  order.kind = ir::Kind::kOrder;
  order.name = record.getNameAsString();
  order.site = sites_.of(record.getLocation());
  order.lists = lists_in(stages, true, record.getLocation()).value_or(std::vector<PrincipalList>());
  // Two files may use one name for different orders, and then both must be seen.
  const ir::Site& site = lowered_.program.sites[order.site];
  order.key = "order " + order.name + " " + lowered_.program.files[site.file] + ":" + std::to_string(site.line);
  lowered_.program.symbols.push_back(std::move(order));
}

std::optional<PrincipalList> MarkReader::downgrade(const clang::FunctionDecl& function, bool endorses,
                                                   clang::SourceRange use) {
  for (const auto* attribute : function.specific_attrs<clang::AnnotateAttr>()) {
    if (attribute->getAnnotation() != (endorses ? "sluice.endorse" : "sluice.declassify")) continue;
    const auto lists = lists_in(set_in(*attribute), false, use);
    return lists ? lists->front() : PrincipalList();
  }
  return std::nullopt;
}

const Marks& MarkReader::of(const clang::Decl& decl) {
  const clang::Decl* key = isa<clang::ParmVarDecl>(decl) ? &decl : decl.getCanonicalDecl();
  if (const auto known = known_.find(key); known != known_.end()) return *known->second;
  Marks marks = read(decl);
  return *(known_[key] = marks.given.empty() ? &storage_.front() : &storage_.emplace_back(std::move(marks)));
}

Marks MarkReader::read(const clang::Decl& decl) {
  Marks marks;
  const auto* parameter = dyn_cast<clang::ParmVarDecl>(&decl);
  const auto* function = parameter != nullptr ? dyn_cast<clang::FunctionDecl>(parameter->getDeclContext()) : nullptr;
  const clang::Decl& entity = function != nullptr ? *function : decl;
  const auto part_of = [&](const clang::Decl& whole) -> const clang::Decl* {
    if (function == nullptr) return &whole;
    const auto& other = cast<clang::FunctionDecl>(whole);
    const unsigned index = parameter->getFunctionScopeIndex();
    return other.getNumParams() == function->getNumParams() && index < other.getNumParams() ? other.getParamDecl(index)
                                                                                            : nullptr;
  };

  for (const clang::Decl* family : {&entity, pattern_of(entity)}) {
    if (family == nullptr) continue;
    llvm::SmallVector<const clang::Decl*, 4> redeclarations(family->getMostRecentDecl()->redecls());
    for (const clang::Decl* whole : llvm::reverse(redeclarations)) {
      if (const clang::Decl* part = part_of(*whole)) read_attributes(*part, *whole, marks);
    }
  }
  if (const auto* named = dyn_cast<clang::NamedDecl>(&entity)) {
    add_described(*named, function != nullptr ? parameter : nullptr, marks);
  }
  if (const auto* method = dyn_cast<clang::CXXMethodDecl>(&entity)) {
    const bool has_own_bounds = !marks.bounds().empty();
    for (const clang::CXXMethodDecl* base : method->getCanonicalDecl()->overridden_methods()) {
      const clang::Decl* part = part_of(*base);
      if (part == nullptr) continue;
      for (const auto& [mark, lists] : of(*part).given) {
        const bool is_bound = mark == Mark::kFirstStage || mark == Mark::kLastStage || mark == Mark::kStages;
        if (!is_bound || !has_own_bounds) marks.given.emplace(mark, lists);
      }
    }
  }
  return marks;
}

void MarkReader::read_attributes(const clang::Decl& holder, const clang::Decl& reported, Marks& marks) {
  if (!holder.hasAttrs()) return;
  for (const auto* attribute : holder.specific_attrs<clang::AnnotateAttr>()) {
    const std::optional<Mark> mark = mark_of(*attribute);
    if (!mark) continue;
    std::vector<PrincipalList> lists;
    if (const clang::QualType set = set_in(*attribute); !set.isNull()) {
      if (set->isDependentType()) continue;
      const auto found = lists_in(set, *mark == Mark::kStages, holder.getLocation());
      if (!found) continue;
      lists = *found;
    }
    if (marks.given.try_emplace(*mark, lists).first->second == lists) continue;
    add_defect(reported.getLocation(),
               "'" + cast<clang::NamedDecl>(reported).getNameAsString() + "' is given two different " + macro_of(*mark),
               "give it once, or the same on every declaration");
  }
}

}  // namespace sluice::frontend
