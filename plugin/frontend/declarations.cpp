#include "frontend/declarations.h"

#include "frontend/library_types.h"

namespace sluice::frontend {
namespace {

void visit_function(Unit& unit, const clang::FunctionDecl& function) {
  if (function.isDependentContext() || function.isDeleted()) return;
  check_marks(unit, function);
  for (const clang::ParmVarDecl* parameter : function.parameters()) check_marks(unit, *parameter);
  if (!unit.marks.of(function).bounds().empty()) unit.symbols.function(function);
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&function);
  if (method != nullptr && method->isVirtual()) unit.require_dispatch(*method);
  if (!function.isImplicit() && function.isThisDeclarationADefinition() && unit.is_walked(function))
    unit.require(function);
}

void visit_global(Unit& unit, const clang::VarDecl& global) {
  if (global.getDeclContext()->isDependentContext() || global.getType()->isDependentType()) return;
  check_marks(unit, global);
  const clang::Expr* initialiser = global.getInit();
  if (initialiser == nullptr || initialiser->isValueDependent() || global.getDescribedVarTemplate() != nullptr) return;
  if (!global.getType()->isScalarType() || !initialiser->isEvaluatable(unit.context)) unit.require_initialiser(global);
}

template <class Template>
void visit_instances(Unit& unit, const Template& pattern) {
  if (!pattern.isCanonicalDecl()) return;
  for (const auto* instance : pattern.specializations()) {
    if (instance->getTemplateSpecializationKind() != clang::TSK_ExplicitSpecialization)
      visit_declaration(unit, *instance);
  }
}

}  // namespace

void declare_policy(Unit& unit, const clang::DeclContext& scope) {
  for (const clang::Decl* decl : scope.decls()) {
    if (const auto* record = dyn_cast<clang::CXXRecordDecl>(decl)) {
      unit.marks.declare_if_policy(*record);
      if (!record->isImplicit() && !unit.sites.is_in_system_header(*record)) declare_policy(unit, *record);
    } else if (const auto* space = dyn_cast<clang::NamespaceDecl>(decl)) {
      if (!is_one_of(identifier_of(*space), {"std", "__gnu_cxx"})) declare_policy(unit, *space);
    } else if (const auto* linkage = dyn_cast<clang::LinkageSpecDecl>(decl)) {
      declare_policy(unit, *linkage);
    }
  }
}

void visit_declaration(Unit& unit, const clang::Decl& decl) {
  if (decl.isInvalidDecl() || (unit.sites.is_in_system_header(decl) && !isa<clang::TranslationUnitDecl>(decl))) return;
  if (const auto* function = dyn_cast<clang::FunctionDecl>(&decl)) return visit_function(unit, *function);
  if (const auto* global = dyn_cast<clang::VarDecl>(&decl)) return visit_global(unit, *global);
  if (const auto* pattern = dyn_cast<clang::FunctionTemplateDecl>(&decl)) return visit_instances(unit, *pattern);
  if (const auto* pattern = dyn_cast<clang::ClassTemplateDecl>(&decl)) return visit_instances(unit, *pattern);
  if (const auto* pattern = dyn_cast<clang::VarTemplateDecl>(&decl)) return visit_instances(unit, *pattern);
  if (const auto* befriended = dyn_cast<clang::FriendDecl>(&decl)) {
    if (befriended->getFriendDecl() != nullptr) visit_declaration(unit, *befriended->getFriendDecl());
    return;
  }
  const auto* scope = dyn_cast<clang::DeclContext>(&decl);
  const auto* record = dyn_cast<clang::CXXRecordDecl>(&decl);
  if ((scope != nullptr && scope->isDependentContext()) || (record != nullptr && record->isImplicit())) return;
  if (const auto* named = dyn_cast<clang::NamedDecl>(&decl)) check_marks(unit, *named);
  if (scope == nullptr) return;
  for (const clang::Decl* inner : scope->decls()) visit_declaration(unit, *inner);
}

}  // namespace sluice::frontend
