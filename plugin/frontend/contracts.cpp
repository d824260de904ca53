#include "frontend/contracts.h"

#include <llvm/Support/Path.h>

#include "frontend/library_types.h"

namespace sluice::frontend {
namespace {

bool has_plain_primitive(Unit& unit, clang::QualType type) {
  const clang::CXXRecordDecl* record =
      type->getPointeeCXXRecordDecl() != nullptr ? type->getPointeeCXXRecordDecl() : type->getAsCXXRecordDecl();
  if (record == nullptr || !record->hasDefinition() || is_in_standard_library(*record)) return false;
  return llvm::any_of(record->methods(), [&](const clang::CXXMethodDecl* method) {
    const Marks& marks = unit.marks.of(*method);
    return marks.is_primitive() && !marks.has(Mark::kStaged);
  });
}

// Whether `header` is, or evidently includes, the file at `path`.
bool includes(const Unit& unit, clang::FileID header, const std::string& path) {
  const clang::SourceManager& sources = unit.context.getSourceManager();
  const llvm::StringRef text = sources.getBufferData(header);
  const llvm::StringRef name = llvm::sys::path::filename(path);
  return llvm::sys::path::filename(sources.getFilename(sources.getLocForStartOfFile(header))) == name ||
         text.contains((name + "\"").str()) || text.contains((name + ">").str());
}

// A header that only declares `struct Patient;` knows neither the macros nor the principals. When in doubt they are
// declared again, which does no harm.
ir::SiteId prologue_of(Unit& unit, clang::FileID header) {
  const clang::SourceManager& sources = unit.context.getSourceManager();
  std::vector<bool> is_checked(unit.program.files.size());
  bool knows_all = true;
  for (const ir::Symbol& symbol : unit.program.symbols) {
    const std::uint32_t file = unit.program.sites[symbol.site].file;
    if (symbol.kind != ir::Kind::kPrincipal || symbol.key.empty() || is_checked[file]) continue;
    is_checked[file] = true;
    knows_all = knows_all && (header == sources.getMainFileID() || includes(unit, header, unit.program.files[file]));
  }
  if (knows_all) return 0;
  for (const clang::Decl* first : unit.context.getTranslationUnitDecl()->decls()) {
    if (first->getLocation().isInvalid() || sources.getFileID(sources.getExpansionLoc(first->getLocation())) != header)
      continue;
    clang::SourceLocation start = sources.getExpansionLoc(first->getBeginLoc());
    start = start.getLocWithOffset(1 - static_cast<int>(sources.getSpellingColumnNumber(start)));
    return unit.sites.before(start);
  }
  return 0;
}

ir::Contract contract_with(Unit& unit, const clang::FunctionDecl& function, ir::Sight sight) {
  const clang::FunctionDecl* declaration = function.getCanonicalDecl();
  ir::Contract contract;
  contract.function = unit.symbols.function(*declaration);
  contract.body_seen_by = sight;
  contract.throws = admitted_throws(unit, *declaration);
  if (unit.sites.is_in_system_header(*declaration)) return contract;
  contract.insertion = unit.sites.before(declaration->getInnerLocStart());
  const clang::SourceManager& sources = unit.context.getSourceManager();
  const clang::FileID header = sources.getFileID(sources.getExpansionLoc(declaration->getLocation()));
  const auto [prologue, is_new] = unit.prologues.try_emplace(header, 0);
  if (is_new) prologue->second = prologue_of(unit, header);
  contract.prologue = prologue->second;
  for (const clang::ParmVarDecl* parameter : declaration->parameters()) {
    contract.parameter_insertions.push_back(unit.sites.before(parameter->getBeginLoc()));
  }
  for (const clang::FunctionDecl* redeclaration : declaration->redecls()) {
    for (const auto* attribute : redeclaration->specific_attrs<clang::AnnotateAttr>()) {
      if (attribute->isInherited() || !attribute->getAnnotation().contains("stage") ||
          attribute->getAnnotation() == "sluice.staged") {
        continue;
      }
      contract.bounds.push_back(unit.sites.of(sources.getExpansionRange(attribute->getLocation()).getAsRange()));
    }
  }
  return contract;
}

void add_overridden(Unit& unit, const clang::CXXMethodDecl& method, std::vector<ir::Contract>& contracts) {
  for (const clang::CXXMethodDecl* base : method.getCanonicalDecl()->overridden_methods()) {
    const bool is_bounded = !unit.marks.of(*base).bounds().empty();
    const bool is_in_users_header = unit.is_users_own(*base) && !unit.sites.is_in_main_file(*base->getCanonicalDecl());
    // What the topmost declaration says holds for all below it.
    const std::size_t known = contracts.size();
    add_overridden(unit, *base, contracts);
    const bool says_more = contracts.size() == known || base->hasAttr<clang::AnnotateAttr>();
    if (!says_more || (!is_bounded && !is_in_users_header)) continue;
    contracts.push_back(contract_with(unit, *base, is_bounded ? ir::Sight::kNoVirtualCaller : ir::Sight::kOwnFileOnly));
  }
}

}  // namespace

PrincipalList admitted_throws(Unit& unit, const clang::FunctionDecl& function) {
  const Marks& marks = unit.marks.of(function);
  if (marks.has(Mark::kThrows) || marks.bounds().empty()) return marks.list(Mark::kThrows);
  // A bounded function that is handed a plain database fails when that does.
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&function);
  const bool has_database = (method != nullptr && has_plain_primitive(unit, type_of(*method->getParent()))) ||
                            llvm::any_of(function.parameters(), [&](const clang::ParmVarDecl* parameter) {
                              return has_plain_primitive(unit, parameter->getType());
                            });
  return has_database ? marks.bounds().back() : PrincipalList();
}

std::vector<ir::Contract> overridden_contracts(Unit& unit, const clang::CXXMethodDecl& method) {
  std::vector<ir::Contract> contracts;
  add_overridden(unit, method, contracts);
  return contracts;
}

std::vector<ir::Contract> contracts_of(Unit& unit, const clang::FunctionDecl& definition) {
  std::vector<ir::Contract> contracts;
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&definition);
  if (method != nullptr && !definition.isImplicit()) add_overridden(unit, *method, contracts);
  const bool is_bounded = !unit.marks.of(definition).bounds().empty();
  const bool is_exported = unit.symbols[unit.symbols.function(definition)].is(ir::kExported);
  const bool inherits_all = !contracts.empty() && !definition.getMostRecentDecl()->hasAttr<clang::AnnotateAttr>();
  if ((is_bounded || is_exported) && !inherits_all) {
    const ir::Sight sight = is_bounded && method != nullptr && method->isVirtual() ? ir::Sight::kNoVirtualCaller
                            : is_exported                                          ? ir::Sight::kOwnFileOnly
                                                                                   : ir::Sight::kEveryCaller;
    contracts.push_back(contract_with(unit, definition, sight));
  }
  return contracts;
}

}  // namespace sluice::frontend
