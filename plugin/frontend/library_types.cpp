#include "frontend/library_types.h"

#include <llvm/ADT/StringSwitch.h>

namespace sluice::frontend {
namespace {

bool is_in_ranges(const clang::Decl& decl) {
  for (const clang::DeclContext* outer = decl.getDeclContext(); outer != nullptr; outer = outer->getParent()) {
    const auto* space = dyn_cast<clang::NamespaceDecl>(outer);
    if (space != nullptr && identifier_of(*space) == "ranges") return true;
  }
  return false;
}

Shape shape_by_name(llvm::StringRef name) {
  if (is_one_of(name, {"vector", "deque", "list", "forward_list", "array", "initializer_list", "valarray", "stack",
                       "queue"})) {
    return Shape::kSequence;
  }
  if (is_one_of(name, {"set", "multiset", "unordered_set", "unordered_multiset", "priority_queue"})) return Shape::kSet;
  if (is_one_of(name, {"map", "multimap", "unordered_map", "unordered_multimap"})) return Shape::kMap;
  if (is_one_of(name, {"optional", "variant", "any"})) return Shape::kOptional;
  if (is_one_of(name, {"shared_ptr", "weak_ptr", "__shared_ptr", "__wrap_iter"})) return Shape::kPointer;
  if (is_one_of(name, {"reference_wrapper", "_Bit_reference", "__bit_reference"})) return Shape::kReference;
  if (is_one_of(name, {"basic_string_view", "span"})) return Shape::kView;
  if (is_one_of(name, {"pair", "tuple"})) return Shape::kTuple;
  if (is_one_of(name, {"function", "move_only_function"})) return Shape::kFunction;
  if (name.contains("insert_iterator")) return Shape::kInserter;
  if (name.contains_insensitive("iterator")) {
    return name.contains("stream") || name.contains("regex") || name.contains("directory") ? Shape::kOpaque
                                                                                           : Shape::kPointer;
  }
  return llvm::StringSwitch<Shape>(name)
      .Case("basic_string", Shape::kText)
      .Case("unique_ptr", Shape::kUnique)
      .Case("_Bind", Shape::kBound)
      .Default(Shape::kOpaque);
}

clang::QualType alias_named(const clang::CXXRecordDecl& record, const char* name) {
  if (!record.hasDefinition()) return {};
  for (const clang::NamedDecl* found : record.getDefinition()->lookup(&record.getASTContext().Idents.get(name))) {
    if (const auto* alias = dyn_cast<clang::TypedefNameDecl>(found->getUnderlyingDecl()))
      return alias->getUnderlyingType();
  }
  return {};
}

}  // namespace

bool is_in_standard_library(const clang::Decl& decl) {
  const clang::NamespaceDecl* outermost = nullptr;
  for (const clang::DeclContext* outer = decl.getDeclContext(); outer != nullptr; outer = outer->getParent()) {
    if (const auto* space = dyn_cast<clang::NamespaceDecl>(outer)) outermost = space;
  }
  if (outermost == nullptr || !is_one_of(identifier_of(*outermost), {"std", "__gnu_cxx"})) return false;
  // The user may specialise a template of the library.
  const clang::SourceManager& sources = decl.getASTContext().getSourceManager();
  return decl.getLocation().isInvalid() || sources.isInSystemHeader(sources.getExpansionLoc(decl.getLocation()));
}

Shape shape_of(clang::QualType type) {
  const clang::CXXRecordDecl* record = type.isNull() ? nullptr : type->getAsCXXRecordDecl();
  if (record == nullptr || !is_in_standard_library(*record)) return Shape::kNotLibrary;
  const llvm::StringRef name = identifier_of(*record);
  const Shape shape = shape_by_name(name);
  const bool is_range_view = (name.contains("_view") || name == "subrange") && is_in_ranges(*record);
  return is_range_view ? Shape::kView : shape;
}

bool is_pointer_like(clang::QualType type) { return type->isObjectPointerType() || is_pointer(shape_of(type)); }

std::vector<clang::QualType> type_arguments(clang::QualType type) {
  std::vector<clang::QualType> types;
  const auto* record = dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(type->getAsCXXRecordDecl());
  if (record == nullptr) return types;
  for (const clang::TemplateArgument& argument : record->getTemplateArgs().asArray()) {
    const bool is_pack = argument.getKind() == clang::TemplateArgument::Pack;
    for (const clang::TemplateArgument& one :
         is_pack ? argument.pack_elements() : llvm::ArrayRef<clang::TemplateArgument>(argument)) {
      if (one.getKind() == clang::TemplateArgument::Type) types.push_back(one.getAsType());
    }
  }
  return types;
}

std::vector<clang::QualType> tuple_types(clang::QualType type) {
  std::vector<clang::QualType> types = type_arguments(type);
  const auto* bound = shape_of(type) == Shape::kBound ? types.front()->getAs<clang::FunctionProtoType>() : nullptr;
  if (bound == nullptr) return types;
  types = {bound->getReturnType()};
  llvm::append_range(types, bound->param_types());
  return types;
}

clang::QualType element_of(clang::QualType type) {
  if (const clang::ArrayType* array = type->getAsArrayTypeUnsafe()) return array->getElementType();
  if (type->isPointerType()) return type->getPointeeType();
  const Shape shape = shape_of(type);
  if (shape == Shape::kNotLibrary || shape == Shape::kOpaque || shape >= Shape::kTuple) return {};
  const clang::CXXRecordDecl& record = *type->getAsCXXRecordDecl();
  if (identifier_of(record) == "variant") return {};
  for (const char* name : {"container_type", "reference", "value_type"}) {
    if (shape != Shape::kInserter && llvm::StringRef(name) == "container_type") continue;
    const clang::QualType alias = alias_named(record, name);
    if (!alias.isNull() && !alias->isVoidType() && shape_of(alias) != Shape::kReference)
      return alias.getNonReferenceType();
  }
  const std::vector<clang::QualType> arguments = type_arguments(type);
  if (arguments.empty() || shape == Shape::kMap) return {};
  const bool is_adaptor = shape == Shape::kView && is_in_ranges(record);
  return is_adaptor ? element_of(arguments[0]) : arguments[0];
}

clang::QualType deleter_of(clang::QualType type) {
  if (shape_of(type) != Shape::kUnique) return {};
  const clang::QualType deleter = type_arguments(type).back().getNonReferenceType();
  // A pointer to a function is nearly always to one of C, such as fclose, and a caller's cannot be resolved.
  return shape_of(deleter) == Shape::kOpaque ||
                 (deleter->isFunctionPointerType() && element_of(type)->isIncompleteType())
             ? clang::QualType()
             : deleter;
}

const clang::FunctionProtoType* signature_of(clang::QualType type) {
  if (shape_of(type) == Shape::kFunction) type = type_arguments(type).front();
  if (type->isFunctionPointerType() || type->isMemberFunctionPointerType()) type = type->getPointeeType();
  return type->getAs<clang::FunctionProtoType>();
}

bool holds_code(clang::QualType type) {
  if (type.isNull()) return false;
  if (shape_of(type) == Shape::kTuple) return llvm::any_of(type_arguments(type), holds_code);
  return signature_of(type) != nullptr || type->isMemberDataPointerType() ||
         (!is_pointer_like(type) && holds_code(element_of(type)));
}

bool is_same_class(clang::QualType a, clang::QualType b) {
  return !a.isNull() && !b.isNull() &&
         a.getNonReferenceType()->getCanonicalTypeUnqualified() ==
             b.getNonReferenceType()->getCanonicalTypeUnqualified();
}

}  // namespace sluice::frontend
