// Clang's AST headers, and all that differs among the versions of LLVM that we support.
#pragma once

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/DeclCXX.h>
#include <clang/AST/DeclFriend.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <clang/Basic/SourceManager.h>
#include <clang/Basic/Version.h>

#include <optional>

namespace sluice::frontend {

using llvm::cast;
using llvm::dyn_cast;
using llvm::dyn_cast_or_null;
using llvm::isa;

inline clang::QualType type_of(const clang::RecordDecl& record) {
#if CLANG_VERSION_MAJOR >= 22
  return record.getASTContext().getCanonicalTagType(&record);
#else
  return record.getASTContext().getRecordType(&record);
#endif
}

inline bool is_pure(const clang::FunctionDecl& function) {
#if CLANG_VERSION_MAJOR >= 18
  return function.isPureVirtual();
#else
  return function.isPure();
#endif
}

inline bool is_padding(const clang::FieldDecl& field) { return field.isBitField() && field.getIdentifier() == nullptr; }

/// Whether it has a `this`, which a C++23 explicit object member function has not.
inline bool has_receiver(const clang::FunctionDecl& function) {
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&function);
#if CLANG_VERSION_MAJOR >= 18
  return method != nullptr && method->isImplicitObjectMemberFunction();
#else
  return method != nullptr && method->isInstance();
#endif
}

inline bool cannot_throw(const clang::FunctionDecl& function) {
  const auto* type = function.getType()->getAs<clang::FunctionProtoType>();
  if (type == nullptr) return false;
  if (clang::isUnresolvedExceptionSpec(type->getExceptionSpecType())) return isa<clang::CXXDestructorDecl>(function);
  return type->isNothrow();
}

/// The initialisers of an aggregate in C++20's `T(a, b)` form.
inline std::optional<llvm::ArrayRef<clang::Expr*>> parenthesised_initialisers([[maybe_unused]] const clang::Expr& e) {
#if CLANG_VERSION_MAJOR >= 16
  if (const auto* list = dyn_cast<clang::CXXParenListInitExpr>(&e)) {
    return const_cast<clang::CXXParenListInitExpr*>(list)->getInitExprs();
  }
#endif
  return std::nullopt;
}

}  // namespace sluice::frontend
