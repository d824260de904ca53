// What the translation of all of one file's functions shares, and the queue of those still to translate.
#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/DenseSet.h>

#include <deque>
#include <functional>
#include <map>
#include <string>

#include "frontend/clang_versions.h"
#include "frontend/lower.h"
#include "frontend/marks.h"
#include "frontend/sites.h"
#include "frontend/symbols.h"

namespace sluice::frontend {

class Unit {
 public:
  Unit(clang::ASTContext& ast, const config::Configuration& configuration, const Options& given, Lowered& lowered)
      : context(ast),
        options(given),
        program(lowered.program),
        sites(ast, program),
        marks(ast, configuration, sites, lowered),
        symbols(program, sites, marks, given.whole_program) {}

  /// Whether calls are answered by the function's body, and not by its annotations or a model.
  bool is_walked(const clang::FunctionDecl& function);
  bool is_users_own(const clang::FunctionDecl& function) const;
  bool takes_callable(const clang::FunctionDecl& function);
  /// Whether the expression names a parameter that is marked as a transaction or the like.
  bool names_marked_callable(const clang::Expr* expr);
  /// Whether it takes such a callable and does nothing with it but call it. Its body is then translated without those
  /// calls, for what else it does, and returns what it passes to them.
  bool is_plain_wrapper(const clang::FunctionDecl& function);

  /// The class is marked SLUICE_TRANSACTION, or has such a base.
  bool is_transaction_class(const clang::CXXRecordDecl* record);
  /// The transaction class that an object of this type is or holds, if any.
  const clang::CXXRecordDecl* guard_in(clang::QualType type);
  bool commits_on_exit(const clang::CXXRecordDecl& record);
  /// A connection, a transaction or a data-access object: it stands for the database and carries no data of its own.
  bool is_handle(clang::QualType type);
  /// Whether all that the object holds has a label of its own.
  bool is_wholly_labelled(clang::QualType type);
  bool has_labelled_parts(clang::QualType type);
  /// Whether the code itself mentions an annotated declaration, or an object with labelled fields.
  bool names_a_label(const clang::Stmt* stmt);
  bool may_hold_pointers(clang::QualType type);
  /// Whether destroying it can do anything that the analysis follows.
  bool needs_destruction(clang::QualType type);

  /// Has the body translated, and returns the function's symbol.
  ir::SymbolId require(const clang::FunctionDecl& function);
  /// Has a virtual method entered among those that a virtual call can reach.
  void require_dispatch(const clang::CXXMethodDecl& method);
  void require_initialiser(const clang::VarDecl& global);

  // Small functions that the front end makes up. A callable's thunk takes the callable's address, then the address of
  // each argument, and returns the address of the result, so that a caller need not know the callee's signature.
  ir::SymbolId function_thunk(const clang::FunctionDecl& function);
  ir::SymbolId object_thunk(clang::QualType callable, const clang::FunctionProtoType* signature);
  ir::SymbolId destructor_thunk(clang::QualType type, bool is_virtual);

  /// Takes the address of an object with the pointer in its kOwnedStep and the deleter in its kShapeStep.
  ir::SymbolId deleter_thunk(clang::QualType deleter, clang::QualType pointer);

  /// Equal texts get equal numbers, in every file.
  static std::uint32_t constant_number(llvm::StringRef text);

  void translate_all();

  clang::ASTContext& context;
  const Options& options;
  ir::Program& program;
  Sites sites;
  MarkReader marks;
  Symbols symbols;
  llvm::DenseMap<clang::FileID, ir::SiteId> prologues;  ///< See ir::Contract.

 private:
  using Memo = llvm::DenseMap<const clang::Type*, bool>;

  template <class Compute>
  bool memoised(Memo& memo, clang::QualType type, const Compute& compute);
  /// Calls `holds` on the type of each base, field or element, until one answers true.
  template <class Holds>
  bool any_part(clang::QualType type, const Holds& holds);
  ir::SymbolId thunk(const void* subject, const void* variant, std::uint32_t traits,
                     const std::function<ir::Function(ir::SymbolId)>& make);

  std::deque<std::function<ir::Function()>> queue_;
  llvm::DenseSet<const clang::Decl*> required_;
  std::map<std::pair<const void*, const void*>, ir::SymbolId> thunks_;
  Memo handles_;
  Memo pointer_holders_;
  Memo destroyed_;
  Memo guards_;
};

}  // namespace sluice::frontend
