// Annotations that make no sense where they stand, or together.
#include "frontend/declarations.h"
#include "frontend/library_types.h"

namespace sluice::frontend {
namespace {

enum Position : std::uint8_t {
  kOnField = 1,
  kOnGlobal = 2,
  kOnLocal = 4,
  kOnParameter = 8,
  kOnFunction = 16,
  kOnClass = 32,
};

unsigned position_of(const clang::Decl& decl) {
  if (isa<clang::FieldDecl>(decl)) return kOnField;
  if (isa<clang::ParmVarDecl>(decl)) return kOnParameter;
  if (const auto* variable = dyn_cast<clang::VarDecl>(&decl))
    return variable->hasGlobalStorage() ? kOnGlobal : kOnLocal;
  if (isa<clang::FunctionDecl>(decl)) return kOnFunction;
  return isa<clang::CXXRecordDecl>(decl) ? kOnClass : 0;
}

std::pair<unsigned, const char*> positions_for(Mark mark) {
  switch (mark) {
    case Mark::kReaders:
    case Mark::kWriters:
      return {kOnField | kOnGlobal | kOnLocal | kOnParameter | kOnFunction | kOnClass,
              "a field, variable, parameter, function or class"};
    case Mark::kConflicts:
    case Mark::kOrderedBy:
      return {kOnField | kOnGlobal | kOnFunction | kOnClass, "a field, global, function or class"};
    case Mark::kSnapshot:
      return {kOnField | kOnGlobal | kOnLocal | kOnParameter | kOnClass, "a field, variable or class"};
    case Mark::kOwner:
      return {kOnField | kOnParameter, "a field or parameter"};
    case Mark::kTransaction:
      return {kOnFunction | kOnParameter | kOnClass, "a function, parameter or class"};
    case Mark::kDeferred:
    case Mark::kOnce:
    case Mark::kCommitsIfTrue:
      return {kOnParameter, "a parameter"};
    case Mark::kCommitsOnExit:
      return {kOnClass, "a class"};
    default:
      return {kOnFunction, "a function"};
  }
}

bool has_owner(Unit& unit, const clang::NamedDecl& decl) {
  if (const auto* record = dyn_cast<clang::CXXRecordDecl>(&decl)) {
    return !record->hasDefinition() || unit.symbols.owner_field(record) != nullptr;
  }
  const auto* function = dyn_cast<clang::FunctionDecl>(&decl);
  const auto gives_owner = [&](const clang::ParmVarDecl* parameter) {
    const clang::QualType type = parameter->getType();
    const clang::CXXRecordDecl* record = type->getPointeeCXXRecordDecl();
    return unit.marks.of(*parameter).has(Mark::kOwner) ||
           (record != nullptr ? !record->hasDefinition() || unit.symbols.owner_field(record) != nullptr
                              : unit.symbols.owner_field(type->getAsCXXRecordDecl()) != nullptr);
  };
  if (function != nullptr && llvm::any_of(function->parameters(), gives_owner)) return true;
  const auto* outer = dyn_cast<clang::NamedDecl>(decl.getDeclContext());
  return position_of(decl) != kOnGlobal && outer != nullptr && position_of(*outer) != 0 && has_owner(unit, *outer);
}

}  // namespace

void check_marks(Unit& unit, const clang::NamedDecl& decl) {
  if (!decl.hasAttrs()) return;
  const Marks& marks = unit.marks.of(decl);
  const std::string name = "'" + decl.getNameAsString() + "'";
  const auto report = [&](bool is_wrong, const std::string& message, const std::string& remedy) {
    if (is_wrong) unit.marks.add_defect(decl.getLocation(), message, remedy);
  };
  const auto exclude = [&](Mark a, Mark b) {
    report(marks.has(a) && marks.has(b), name + " cannot be both " + macro_of(a) + " and " + macro_of(b),
           "keep one of them");
  };

  const unsigned position = position_of(decl);
  for (const auto& [mark, lists] : marks.given) {
    const auto [allowed, places] = positions_for(mark);
    report((allowed & position) == 0, macro_of(mark) + " has no effect on " + name, std::string("put it on ") + places);
  }
  exclude(Mark::kBegin, Mark::kCommit);
  exclude(Mark::kBegin, Mark::kRollback);
  exclude(Mark::kCommit, Mark::kRollback);
  exclude(Mark::kTransaction, Mark::kDeferred);
  exclude(Mark::kOnce, Mark::kDeferred);
  exclude(Mark::kOnce, Mark::kTransaction);
  exclude(Mark::kStages, Mark::kFirstStage);
  exclude(Mark::kStages, Mark::kLastStage);
  exclude(Mark::kSnapshot, Mark::kConflicts);
  exclude(Mark::kSnapshot, Mark::kOrderedBy);
  report(marks.names_owner() && !has_owner(unit, decl),
         "the label of " + name + " names sluice::Owner, but nothing says who that is",
         "mark a const field of the class, or a parameter of the function, with SLUICE_OWNER");
  if (position == kOnFunction) {
    report(marks.has(Mark::kStaged) && !marks.is_primitive(), name + " is SLUICE_STAGED, but makes no access",
           "add SLUICE_LOADS or SLUICE_STORES");
    report(marks.has(Mark::kLastStage) && !marks.has(Mark::kFirstStage) && !marks.has(Mark::kStages),
           name + " has a last stage, but no first", "add SLUICE_FIRST_STAGE");
    report(marks.is_primitive() && !marks.bounds().empty(), name + " is one access, and so has no use for bounds",
           "drop the bounds, or SLUICE_LOADS and SLUICE_STORES");
  }
  const auto* value = dyn_cast<clang::ValueDecl>(&decl);
  if (position == kOnParameter && marks.runs_callable()) {
    const clang::QualType type = value->getType().getNonReferenceType();
    report(!type->isRecordType() && signature_of(type) == nullptr, name + " cannot be called",
           "put the annotation on a callable");
  }
  if (position == kOnField && marks.has(Mark::kOwner)) {
    const auto* record = dyn_cast<clang::CXXRecordDecl>(decl.getDeclContext());
    report(!value->getType().isConstQualified(), "the owner " + name + " can change", "make the field const");
    report(unit.symbols.owner_field(record) != &decl, name + " is a second owner of its class",
           "keep one SLUICE_OWNER");
  }
}

}  // namespace sluice::frontend
