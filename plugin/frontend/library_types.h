// How the types of the standard library are modelled.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <vector>

#include "frontend/clang_versions.h"

namespace sluice::frontend {

enum class Shape : std::uint8_t {
  kNotLibrary,
  kOpaque,  ///< One value, such as a stream.
  kText,    ///< One value, whose characters can be pointed to.
  // With a kElementStep and a kShapeStep.
  kSequence,
  kSet,
  kMap,
  kOptional,  ///< Also variant and any.
  // The value is a pointer.
  kPointer,    ///< Iterators and shared pointers.
  kReference,  ///< reference_wrapper, and the reference into a vector<bool>.
  kView,
  kInserter,
  // Others.
  kUnique,    ///< With a kOwnedStep.
  kTuple,     ///< Also pair.
  kFunction,  ///< With a kCodeStep, like a pointer to a function.
  kBound,     ///< What std::bind returns: a tuple of the callable and its arguments.
};

inline bool is_one_of(llvm::StringRef name, std::initializer_list<const char*> names) {
  return llvm::any_of(names, [&](const char* candidate) { return name == candidate; });
}

/// Empty for an operator, a constructor or the like.
inline llvm::StringRef identifier_of(const clang::NamedDecl& decl) {
  return decl.getIdentifier() != nullptr ? decl.getName() : "";
}

/// The function or function object that a call calls.
inline const clang::Expr* called_object(const clang::CallExpr& call) {
  const auto* overloaded = dyn_cast<clang::CXXOperatorCallExpr>(&call);
  return overloaded != nullptr && overloaded->getOperator() == clang::OO_Call ? call.getArg(0) : call.getCallee();
}

bool is_in_standard_library(const clang::Decl& decl);

Shape shape_of(clang::QualType type);
inline bool has_elements(Shape shape) { return shape >= Shape::kSequence && shape <= Shape::kOptional; }
inline bool is_pointer(Shape shape) { return shape >= Shape::kPointer && shape <= Shape::kInserter; }
/// A raw pointer to an object, or a library type that is modelled as one.
bool is_pointer_like(clang::QualType type);

/// The type arguments of a specialisation, with packs expanded.
std::vector<clang::QualType> type_arguments(clang::QualType type);
/// The member types of a kTuple or kBound.
std::vector<clang::QualType> tuple_types(clang::QualType type);
/// What an array or a library type holds or points to. Null if it has no one such type.
clang::QualType element_of(clang::QualType type);
/// The deleter of a std::unique_ptr, unless it is the default.
clang::QualType deleter_of(clang::QualType type);
/// The signature of a pointer to a function or of a std::function; otherwise null.
const clang::FunctionProtoType* signature_of(clang::QualType type);

/// Whether it is, or is a table of, pointers to functions or to members.
bool holds_code(clang::QualType type);

bool is_same_class(clang::QualType a, clang::QualType b);

}  // namespace sluice::frontend
