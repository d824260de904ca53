#include "frontend/unit.h"

#include <llvm/Support/DJB.h>

#include "frontend/library_types.h"
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

const clang::CXXRecordDecl* defined_class(clang::QualType type) {
  const clang::CXXRecordDecl* record = type.isNull() ? nullptr : type->getAsCXXRecordDecl();
  return record != nullptr ? record->getDefinition() : nullptr;
}

void add_overridden(const clang::CXXMethodDecl& method, Symbols& symbols, std::vector<ir::SymbolId>& all) {
  all.push_back(symbols.function(method));
  for (const clang::CXXMethodDecl* base : method.getCanonicalDecl()->overridden_methods())
    add_overridden(*base, symbols, all);
}

}  // namespace

template <class Compute>
bool Unit::memoised(Memo& memo, clang::QualType type, const Compute& compute) {
  if (type.isNull()) return false;
  const clang::Type* key = type.getCanonicalType().getTypePtr();
  // A type that contains itself sees false for the inner occurrence.
  if (const auto [entry, is_new] = memo.try_emplace(key, false); !is_new) return entry->second;
  const bool answer = compute();
  return memo[key] = answer;
}

template <class Holds>
bool Unit::any_part(clang::QualType type, const Holds& holds) {
  if (type->isArrayType()) return holds(element_of(type));
  const Shape shape = shape_of(type);
  if (has_elements(shape) || shape == Shape::kTuple || shape == Shape::kUnique) {
    std::vector<clang::QualType> parts = type_arguments(type);
    if (shape != Shape::kTuple && shape != Shape::kOptional) parts.resize(shape == Shape::kMap ? 2 : 1);
    return llvm::any_of(parts, holds);
  }
  const clang::CXXRecordDecl* record = shape == Shape::kNotLibrary ? defined_class(type) : nullptr;
  return record != nullptr &&
         (llvm::any_of(record->bases(), [&](const clang::CXXBaseSpecifier& base) { return holds(base.getType()); }) ||
          llvm::any_of(record->fields(), [&](const clang::FieldDecl* field) { return holds(field->getType()); }));
}

bool Unit::is_users_own(const clang::FunctionDecl& function) const {
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&function);
  if (method != nullptr && function.isImplicit()) return !sites.is_in_system_header(*method->getParent());
  return function.getBuiltinID() == 0 && !function.isImplicit() &&
         !sites.is_in_system_header(*function.getCanonicalDecl());
}

bool Unit::takes_callable(const clang::FunctionDecl& function) {
  return llvm::any_of(function.parameters(), [&](const clang::ParmVarDecl* p) { return marks.of(*p).runs_callable(); });
}

bool Unit::names_marked_callable(const clang::Expr* expr) {
  expr = expr->IgnoreParenImpCasts();
  const auto* call = dyn_cast<clang::CallExpr>(expr);
  if (call != nullptr && call->getNumArgs() == 1 && call->getDirectCallee() != nullptr &&
      is_one_of(identifier_of(*call->getDirectCallee()), {"forward", "move"})) {
    return names_marked_callable(call->getArg(0));
  }
  const auto* named = dyn_cast<clang::DeclRefExpr>(expr);
  return named != nullptr && isa<clang::ParmVarDecl>(named->getDecl()) && marks.of(*named->getDecl()).runs_callable();
}

bool Unit::is_plain_wrapper(const clang::FunctionDecl& function) {
  const clang::FunctionDecl* definition = nullptr;
  if (!function.hasBody(definition) || sites.is_in_system_header(*definition) || !takes_callable(function))
    return false;
  const std::function<bool(const clang::Stmt*)> only_calls = [&](const clang::Stmt* stmt) {
    if (stmt == nullptr) return true;
    const auto* expr = dyn_cast<clang::Expr>(stmt);
    const auto* call = dyn_cast<clang::CallExpr>(stmt);
    if (call != nullptr && names_marked_callable(called_object(*call))) return true;
    return !isa<clang::LambdaExpr>(stmt) && (expr == nullptr || !names_marked_callable(expr)) &&
           llvm::all_of(stmt->children(), only_calls);
  };
  return only_calls(definition->getBody());
}

bool Unit::is_walked(const clang::FunctionDecl& function) {
  const bool is_destructor = isa<clang::CXXDestructorDecl>(function);
  const clang::FunctionDecl* definition = nullptr;
  if (!function.hasBody(definition)) definition = is_destructor && function.isDefaulted() ? &function : nullptr;
  if (definition == nullptr || definition->isDependentContext() || is_in_standard_library(*definition)) return false;
  const Marks& own = marks.of(function);
  if (own.is_primitive() || own.controls_transaction() || takes_callable(function)) return false;
  if (marks.downgrade(function, false, {}) || marks.downgrade(function, true, {})) return false;
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&function);
  if ((is_destructor || isa<clang::CXXConstructorDecl>(function)) && is_transaction_class(method->getParent()))
    return false;
  if (!sites.is_in_system_header(*definition)) return true;

  // Labelled code may be installed among the system's headers.
  const auto is_labelled = [&](clang::QualType type) {
    const clang::CXXRecordDecl* record =
        defined_class(type->isPointerType() ? type->getPointeeType() : type.getNonReferenceType());
    return record != nullptr && sites.is_in_system_header(*record) && !is_in_standard_library(*record) &&
           !isa<clang::ClassTemplateSpecializationDecl>(record) && has_labelled_parts(type_of(*record));
  };
  return (method != nullptr && (is_labelled(type_of(*method->getParent())) || method->getParent()->isLambda())) ||
         llvm::any_of(function.parameters(), [&](const clang::ParmVarDecl* p) { return is_labelled(p->getType()); });
}

bool Unit::is_transaction_class(const clang::CXXRecordDecl* record) {
  if (record == nullptr || !record->hasDefinition() || is_in_standard_library(*record)) return false;
  return marks.of(*record).has(Mark::kTransaction) ||
         llvm::any_of(record->bases(), [&](const clang::CXXBaseSpecifier& base) {
           return is_transaction_class(base.getType()->getAsCXXRecordDecl());
         });
}

const clang::CXXRecordDecl* Unit::guard_in(clang::QualType type) {
  if (type.isNull() || !type->isRecordType()) return nullptr;
  if (is_transaction_class(type->getAsCXXRecordDecl())) return type->getAsCXXRecordDecl();
  // Only the answer "none" is remembered, which is the common one and ends a recursion.
  const clang::Type* key = type.getCanonicalType().getTypePtr();
  if (!guards_.try_emplace(key, false).second) return nullptr;
  const clang::CXXRecordDecl* guard = nullptr;
  const auto holds_guard = [&](clang::QualType part) { return (guard = guard_in(part)) != nullptr; };
  if (identifier_of(*type->getAsRecordDecl()) == "shared_ptr") {
    holds_guard(element_of(type));
  } else if (shape_of(type) != Shape::kSequence && shape_of(type) != Shape::kMap) {
    any_part(type, holds_guard);
  }
  if (guard != nullptr) guards_.erase(key);
  return guard;
}

bool Unit::commits_on_exit(const clang::CXXRecordDecl& record) {
  const clang::CXXDestructorDecl* destructor = record.getDestructor();
  return marks.of(record).has(Mark::kCommitsOnExit) ||
         (destructor != nullptr && marks.of(*destructor).has(Mark::kCommit)) ||
         llvm::any_of(record.bases(), [&](const clang::CXXBaseSpecifier& base) {
           return defined_class(base.getType()) != nullptr && commits_on_exit(*defined_class(base.getType()));
         });
}

bool Unit::is_handle(clang::QualType type) {
  const clang::CXXRecordDecl* record = defined_class(type);
  if (record == nullptr || is_in_standard_library(*record)) return false;
  return memoised(handles_, type, [&] {
    const auto reaches_database = [&](const clang::Decl* member) {
      const clang::FunctionDecl* method = member->getAsFunction();
      return method != nullptr &&
             (marks.of(*method).is_primitive() || marks.of(*method).controls_transaction() || takes_callable(*method));
    };
    return is_transaction_class(record) || llvm::any_of(record->decls(), reaches_database) ||
           llvm::any_of(record->bases(),
                        [&](const clang::CXXBaseSpecifier& base) { return is_handle(base.getType()); });
  });
}

bool Unit::has_labelled_parts(clang::QualType type) {
  return !type.isNull() && (type->isRecordType() || type->isArrayType()) && !symbols[symbols.type(type)].lists.empty();
}

bool Unit::is_wholly_labelled(clang::QualType type) {
  if (shape_of(type) != Shape::kNotLibrary || !has_labelled_parts(type) || defined_class(type) == nullptr) return false;
  const clang::CXXRecordDecl& record = *defined_class(type);
  return llvm::all_of(record.bases(),
                      [&](const clang::CXXBaseSpecifier& base) { return is_wholly_labelled(base.getType()); }) &&
         llvm::all_of(record.fields(), [&](const clang::FieldDecl* field) {
           const ir::Symbol& symbol = symbols[symbols.field(*field)];
           // A body that puts labelled data into a field among labelled ones is reported where it does so.
           return !symbol.label.empty() || symbol.is(ir::kAmongLabelled) || field->getType().isConstQualified();
         });
}

bool Unit::names_a_label(const clang::Stmt* stmt) {
  if (stmt == nullptr) return false;
  const clang::ValueDecl* named = nullptr;
  if (const auto* selector = dyn_cast<clang::MemberExpr>(stmt)) named = selector->getMemberDecl();
  if (const auto* reference = dyn_cast<clang::DeclRefExpr>(stmt)) named = reference->getDecl();
  if (named != nullptr) {
    const clang::QualType type = named->getType().getNonReferenceType();
    if (!marks.of(*named).given.empty() || has_labelled_parts(is_pointer_like(type) ? element_of(type) : type))
      return true;
  }
  return llvm::any_of(stmt->children(), [&](const clang::Stmt* child) { return names_a_label(child); });
}

bool Unit::may_hold_pointers(clang::QualType type) {
  if (type.isNull()) return true;
  if (!type->isRecordType() && !type->isArrayType()) {
    return type->isPointerType() || type->isReferenceType() || type->isMemberFunctionPointerType() ||
           type->isVoidType();
  }
  return memoised(pointer_holders_, type, [&] {
    const Shape shape = shape_of(type);
    if (shape == Shape::kOpaque)
      return llvm::any_of(type_arguments(type), [&](auto t) { return !t->isVoidType() && may_hold_pointers(t); });
    if (is_pointer(shape) || (shape >= Shape::kUnique && shape != Shape::kTuple)) return true;
    if (shape == Shape::kOptional && type_arguments(type).empty()) return true;
    if (shape == Shape::kNotLibrary && type->isRecordType() && defined_class(type) == nullptr) return true;
    return any_part(type, [&](clang::QualType part) { return may_hold_pointers(part); });
  });
}

bool Unit::needs_destruction(clang::QualType type) {
  if (type.isNull() || (!type->isRecordType() && !type->isArrayType())) return false;
  return memoised(destroyed_, type, [&] {
    const clang::CXXRecordDecl* record = defined_class(type);
    if (record != nullptr && identifier_of(*record) == "shared_ptr") return needs_destruction(element_of(type));
    if (!deleter_of(type).isNull()) return true;
    if (record != nullptr && shape_of(type) == Shape::kNotLibrary) {
      const clang::CXXDestructorDecl* destructor = record->getDestructor();
      if (destructor == nullptr || record->hasTrivialDestructor() || is_transaction_class(record)) return false;
      if (!marks.of(*destructor).given.empty()) return true;
      if (!is_users_own(*destructor) && !is_walked(*destructor)) return false;
      if (destructor->isVirtual()) return true;
      if (destructor->isUserProvided()) return is_walked(*destructor) || options.whole_program;
    }
    return any_part(type, [&](clang::QualType part) { return needs_destruction(part); });
  });
}

ir::SymbolId Unit::require(const clang::FunctionDecl& function) {
  if (required_.insert(function.getCanonicalDecl()).second) {
    const clang::FunctionDecl* definition = &function;
    function.hasBody(definition);
    queue_.emplace_back(
        [this, definition] { return Translator(*this, symbols.function(*definition)).function(*definition); });
  }
  return symbols.function(function);
}

void Unit::require_initialiser(const clang::VarDecl& global) {
  const ir::SymbolId symbol = symbols.add(ir::Kind::kFunction, global.getNameAsString());
  queue_.emplace_back([this, symbol, &global] { return Translator(*this, symbol).initialiser(global); });
}

ir::SymbolId Unit::thunk(const void* subject, const void* variant, std::uint32_t traits,
                         const std::function<ir::Function(ir::SymbolId)>& make) {
  ir::SymbolId& symbol = thunks_[{subject, variant}];
  if (symbol == ir::kNoSymbol) {
    symbol = symbols.add(ir::Kind::kFunction, "");
    symbols[symbol].traits = ir::kUnwritten | traits;
    queue_.emplace_back([make, symbol] { return make(symbol); });
  }
  return symbol;
}

void Unit::require_dispatch(const clang::CXXMethodDecl& declared) {
  const clang::CXXMethodDecl* method = declared.getCanonicalDecl();
  if (is_pure(*method) && !isa<clang::CXXDestructorDecl>(method)) return;
  const ir::SymbolId entry =
      thunk(method, this, 0, [this, method](ir::SymbolId id) { return Translator(*this, id).dispatch_thunk(*method); });
  std::vector<ir::SymbolId> answered;
  add_overridden(*method, symbols, answered);
  const ir::SymbolId owner = symbols.type(type_of(*method->getParent()));
  const std::string key = symbols.key_of(*method);
  symbols[entry].key = key.empty() ? key : "dispatch " + key;
  symbols[entry].parent = owner;
  symbols[entry].related = std::move(answered);
}

ir::SymbolId Unit::function_thunk(const clang::FunctionDecl& function) {
  return thunk(function.getCanonicalDecl(), nullptr, 0,
               [this, &function](ir::SymbolId id) { return Translator(*this, id).function_thunk(function); });
}

ir::SymbolId Unit::object_thunk(clang::QualType callable, const clang::FunctionProtoType* signature) {
  const clang::CXXRecordDecl* record = callable->getAsCXXRecordDecl();
  return thunk(
      callable.getCanonicalType().getTypePtr(), signature != nullptr ? static_cast<const void*>(signature) : &queue_,
      record != nullptr && record->isLambda() ? ir::kIsLambda : 0U,
      [this, callable, signature](ir::SymbolId id) { return Translator(*this, id).object_thunk(callable, signature); });
}

ir::SymbolId Unit::destructor_thunk(clang::QualType type, bool is_virtual) {
  return thunk(
      type.getCanonicalType().getTypePtr(), is_virtual ? this : nullptr, 0,
      [this, type, is_virtual](ir::SymbolId id) { return Translator(*this, id).destructor_thunk(type, is_virtual); });
}

ir::SymbolId Unit::deleter_thunk(clang::QualType deleter, clang::QualType pointer) {
  return thunk(
      deleter.getCanonicalType().getTypePtr(), pointer.getCanonicalType().getTypePtr(), 0,
      [this, deleter, pointer](ir::SymbolId id) { return Translator(*this, id).deleter_thunk(deleter, pointer); });
}

std::uint32_t Unit::constant_number(llvm::StringRef text) { return llvm::djbHash(text); }

void Unit::translate_all() {
  for (; !queue_.empty(); queue_.pop_front()) {
    ir::Function function = queue_.front()();
    program.functions.push_back(std::move(function));
  }
}

}  // namespace sluice::frontend
