// Translates one function. Each group of members names the source file that defines it.
#pragma once

#include <llvm/ADT/DenseMap.h>

#include <optional>
#include <vector>

#include "frontend/clang_versions.h"
#include "frontend/library_types.h"
#include "frontend/unit.h"
#include "ir/builder.h"

namespace sluice::frontend {

using ir::BlockId;
using ir::kNothing;
using ir::Op;
using ir::Register;

/// An evaluated expression.
struct Operand {
  Register reg = kNothing;
  clang::QualType type;  ///< Never a reference.
  bool is_address = false;
  const clang::Expr* expr = nullptr;
};

/// A call whose operands are evaluated. Its result is an address if `result_type` is a reference.
struct Invocation {
  const clang::FunctionDecl* callee = nullptr;
  std::optional<Operand> receiver;
  std::vector<Operand> arguments;
  clang::QualType result_type;
  ir::SiteId site = 0;
  std::uint32_t flags = 0;  ///< For ir::Op::kCall.
};

class Translator {
 public:
  Translator(Unit& unit, ir::SymbolId symbol) : unit_(unit), symbols_(unit.symbols), symbol_(symbol), out_(symbol) {}

  // functions.cpp. Call one of these, once.
  ir::Function function(const clang::FunctionDecl& definition);
  ir::Function initialiser(const clang::VarDecl& global);
  ir::Function dispatch_thunk(const clang::CXXMethodDecl& method);
  ir::Function function_thunk(const clang::FunctionDecl& function);
  ir::Function object_thunk(clang::QualType callable, const clang::FunctionProtoType* signature);
  ir::Function destructor_thunk(clang::QualType type, bool is_virtual);

  ir::Function deleter_thunk(clang::QualType deleter, clang::QualType pointer);

 private:
  using Operands = std::vector<Operand>;

  // What must happen on the way out of a scope.
  struct Cleanup {
    enum class Kind : std::uint8_t { kDestroy, kDestroyIfUnwinding, kEndTransaction, kTry };
    Kind kind = Kind::kTry;
    Register object = kNothing;
    Register pc = kNothing;
    ir::SymbolId destructor = ir::kNoSymbol;
    std::uint32_t number = 0;
    std::uint32_t flags = 0;
    ir::SiteId site = 0;
    std::optional<BlockId> landing = std::nullopt;  ///< Where an exception enters it.
  };
  struct Scope {
    std::size_t cleanups = 0;
    std::size_t variables = 0;
  };
  struct Target {
    BlockId block = 0;
    std::size_t cleanups = 0;
  };
  // Something that lives as long as a local variable.
  struct LocalObject {
    Register address = kNothing;
    clang::QualType type;
    ir::SymbolId deleter = ir::kNoSymbol;  ///< Instead of a type.
  };
  struct OverBudget {};

  // functions.cpp
  Register parameter(ir::SymbolId symbol = ir::kNoSymbol);
  void bind_captures(const clang::CXXRecordDecl& closure);
  void function_body(const clang::FunctionDecl& definition);
  void construct_members(const clang::CXXConstructorDecl& constructor);
  void destroy_members(const clang::CXXRecordDecl& record);
  void run_deleter(Register holder, clang::QualType deleter, clang::QualType pointer);
  void return_address_of(const Operand& result);
  ir::Function finish();

  // scopes.cpp
  Scope open_scope() const { return {cleanups_.size(), live_variables_.size()}; }
  void close_scope(const Scope& scope, ir::SiteId site = 0);
  Target target(BlockId block) const { return {block, cleanups_.size()}; }
  void jump_to(const Target& destination, ir::SiteId site = 0);
  void run_cleanup(std::size_t index, bool is_unwinding, ir::SiteId site);
  BlockId unwind_target();
  std::uint32_t exception_flags() const;
  void destroy_at_scope_end(Register object, clang::QualType type, ir::SiteId site);
  void destroy(Register object, clang::QualType type, bool is_virtual, ir::SiteId site);
  void begin_transaction(bool commits, ir::SiteId site);
  Register temporary();
  void may_fail(Register decision, ir::SymbolId type, ir::SiteId site);
  void lose_track(Register data, const char* reason, ir::SiteId site, std::uint32_t flags = 0);
  void check_budget() const;

  // statements.cpp
  void statement(const clang::Stmt* stmt);
  void scoped_statement(const clang::Stmt* stmt);
  void declaration(const clang::Decl& decl);
  void local_variable(const clang::VarDecl& variable);
  void static_variable(const clang::VarDecl& variable);
  void if_statement(const clang::IfStmt& stmt);
  void loop(const clang::Stmt* before_test, const clang::Expr* test, const clang::Stmt* before_body,
            const clang::Stmt* body, const clang::Expr* step);
  void do_statement(const clang::DoStmt& stmt);
  void switch_statement(const clang::SwitchStmt& stmt);
  void goto_statement(const clang::LabelDecl& label, ir::SiteId site);
  void return_statement(const clang::Expr* result, ir::SiteId site);
  void try_statement(const clang::CXXTryStmt& stmt);
  void assembly(const clang::AsmStmt& stmt);
  BlockId block_of(const void* label);
  void full_condition(const clang::Expr& test, const Target& if_true, const Target& if_false);
  void condition(const clang::Expr& test, const Target& if_true, const Target& if_false);

  // expressions.cpp. `evaluate` gives the address of a glvalue and the value of a prvalue.
  Register evaluate(const clang::Expr& expr);
  Operand operand(const clang::Expr& expr) { return {evaluate(expr), expr.getType(), expr.isGLValue(), &expr}; }
  Operands unordered_operands(llvm::ArrayRef<const clang::Expr*> exprs);
  Register reference(const clang::ValueDecl& decl, const clang::Expr& expr);
  Register member(Register object, const clang::FieldDecl& field, const clang::Expr* expr);
  Register member_expression(const clang::MemberExpr& expr);
  Register member_through_pointer(const Operand& object, const Operand& pointer);
  Register this_pointer();
  Register conversion(const clang::CastExpr& expr);
  Register unary(const clang::UnaryOperator& expr);
  Register binary(const clang::BinaryOperator& expr);
  Register assignment(const clang::BinaryOperator& expr);
  Register compare(clang::BinaryOperatorKind kind, const Operand& left, const Operand& right, Register result);
  Register choice(const clang::Expr& expr);
  Register current_exception();
  void throw_expression(const clang::CXXThrowExpr& expr);
  Register unknown_expression(const clang::Expr& expr);
  Register constant(const clang::Expr& expr);

  // coroutines.cpp
  Register suspension(const clang::CoroutineSuspendExpr& expr);
  void coroutine_return(const clang::CoreturnStmt& stmt);

  // objects.cpp
  ir::SiteId site_of(const clang::Stmt* stmt);
  ir::SiteId site_of(const Operand& used) { return used.expr != nullptr ? site_of(used.expr) : site_; }
  Register load(Register address, clang::QualType type, ir::SiteId site, std::uint32_t flags = 0);
  void store(Register address, Register value, clang::QualType type, ir::SiteId site, std::uint32_t flags = 0);
  Register read(const Operand& source);
  Register address_of(const Operand& source);
  Register field_address(Register object, const clang::FieldDecl& field);
  void initialise(Register object, const clang::Expr& expr, std::uint32_t flags = 0);
  void initialise_field(Register object, const clang::FieldDecl& field, const clang::Expr& expr);
  void initialise_aggregate(Register object, clang::QualType type, llvm::ArrayRef<clang::Expr*> parts,
                            std::uint32_t flags);
  void initialise_closure(Register object, const clang::LambdaExpr& lambda);
  void construct_expression(Register object, const clang::CXXConstructExpr& expr, std::uint32_t flags);
  void construct(Register object, clang::QualType type, const clang::CXXConstructorDecl& constructor,
                 const Operands& arguments, std::uint32_t flags);
  Register materialise(const clang::Expr& expr, bool is_extended);
  Register allocate(const clang::CXXNewExpr& expr);
  Register make(clang::QualType type, const Operands& arguments);
  Register unknown_object(clang::QualType type, Register contents);

  // calls.cpp
  Register call_expression(const clang::CallExpr& expr);
  Register indirect_call_expression(const clang::CallExpr& expr);
  Register call(const Invocation& invocation);
  std::optional<Register> builtin_call(const Invocation& invocation);
  Register ordinary_call(const Invocation& invocation);
  Register call_body(const Invocation& invocation);
  Register call_body_or_model(const Invocation& invocation);
  Operand result_of(const Invocation& invocation, Register result) const;
  Operands adapted(const clang::FunctionDecl& callee, const Operands& arguments);

  // annotated_calls.cpp
  std::optional<Register> downgrade_call(const Invocation& invocation);
  Register primitive_call(const Invocation& invocation);
  Register transaction_control_call(const Invocation& invocation);
  Register skip_wrapped_call(const clang::CallExpr& expr);
  Register call_with_callable(const Invocation& invocation);
  void check_declaration(const Invocation& invocation);
  Register check_parameters(const Invocation& invocation, const std::vector<Register>& contents, Register owner,
                            bool is_body_seen);
  void check_call(const Invocation& invocation, const std::vector<Register>& contents, bool is_body_seen);
  void label_outputs(const Invocation& invocation, Register label, Register owner);
  Register owner_in(const Invocation& invocation);
  Register own_owner();
  ir::SymbolId named_after_table(const Invocation& invocation, ir::SymbolId symbol);
  Register label_of(ir::SymbolId symbol, Register owner, ir::SiteId site, std::uint32_t flags = 0);

  // opaque_calls.cpp
  Register opaque_call(const Invocation& invocation);
  std::vector<Register> inspect_arguments(const Invocation& invocation, bool reads_fields, bool skips_outputs = false);
  Register inspect(const Operand& source, bool reads_fields);
  std::optional<Operand> modifiable(const Invocation& invocation, std::size_t index);
  void modify_through_members(const Operand& argument, Register value);
  bool has_labelled_parameter(const clang::FunctionDecl& callee);
  Register opaque_result(const Invocation& invocation, Register inputs);
  Register call_back(const Invocation& invocation, Register inputs);

  // callables.cpp
  bool is_callable(const Operand& candidate) const;
  Operand invoke(const Operand& callable, const Operands& arguments, std::uint32_t flags = 0);
  Operand invoke_indirect(const Operand& callable, const Operands& arguments, clang::QualType result,
                          std::uint32_t flags);
  Operand invoke_object(const Operand& callable, const Operands& arguments, std::uint32_t flags);
  Operand invoke_bound(const Operand& callable, const Operands& arguments, std::uint32_t flags);
  Operands guessed_arguments(const Operand& callable, const Invocation& invocation, Register inputs);
  Register function_value(const clang::FunctionDecl& function);
  Register as_function(const Operand& callable, const clang::FunctionProtoType* signature);

  // library_objects.cpp
  Register make_library_object(clang::QualType type, const Operands& arguments);
  void run_deleter_later(const Operand& pointer, const Operand& deleter);
  Register pointer_in(const Operand& source);
  Register element_pointer(const Operand& container, Register index);
  Operand tuple_member(const Operand& tuple, unsigned index);
  void add_elements(const Operand& container, const Operands& arguments, bool emplaces);
  Register order_of(const Operand& container, Register key);
  void assign(const Operand& destination, const Operand& source);
  void swap_objects(const Operand& a, const Operand& b);
  Register deliver(const Invocation& invocation, Register pointer);

  // library_methods.cpp
  std::optional<Register> library_method(const Invocation& invocation);
  std::optional<Register> container_accessor(const Invocation& invocation, llvm::StringRef name);
  std::optional<Register> container_mutator(const Invocation& invocation, llvm::StringRef name);
  std::optional<Register> pointer_method(const Invocation& invocation, llvm::StringRef name);

  // library_functions.cpp
  std::optional<Register> library_function(const Invocation& invocation);
  Register select_one(const Invocation& invocation);
  std::optional<Register> library_get(const Invocation& invocation, llvm::StringRef name);
  std::optional<Register> library_invoker(const Invocation& invocation, llvm::StringRef name);

  // library_algorithms.cpp
  std::optional<Register> algorithm(const Invocation& invocation, llvm::StringRef name);
  Register compare_elements(const Operands& compared, clang::OverloadedOperatorKind kind);

  Unit& unit_;
  Symbols& symbols_;
  ir::SymbolId symbol_;
  ir::Builder out_;
  const clang::FunctionDecl* function_ = nullptr;  // Null in a function that the front end makes up.
  ir::SiteId site_ = 0;                            // Of the call being modelled.
  std::uint32_t parameter_count_ = 0;
  std::uint32_t variadic_arguments_ = 0;  // The variable that stands for all of `...`.

  llvm::DenseMap<const clang::Decl*, std::uint32_t> variables_;
  llvm::DenseMap<const clang::Decl*, const clang::FieldDecl*> captures_;
  const clang::FieldDecl* captured_this_ = nullptr;
  Register aggregate_this_ = kNothing;  // While an aggregate's default member initialisers run.
  llvm::DenseMap<const clang::OpaqueValueExpr*, Register> opaque_values_;
  std::optional<std::pair<Operand, Operand>> three_way_;  // The operands of the latest `<=>`.

  std::vector<Cleanup> cleanups_;
  std::optional<std::size_t> running_cleanup_;  // Only those below it are still in force.
  std::vector<std::uint32_t> live_variables_;
  std::vector<LocalObject> extended_temporaries_;
  std::vector<std::pair<const clang::Stmt*, std::size_t>> compounds_;
  std::vector<Target> break_targets_;
  std::vector<Target> continue_targets_;
  std::vector<std::pair<Register, Register>> caught_;  // The types, and the address of the object.
  llvm::DenseMap<const void*, BlockId> labels_;
  llvm::DenseMap<const clang::LabelDecl*, std::size_t> label_cleanups_;
  Target return_target_;
  std::optional<BlockId> escape_;
  std::uint32_t transaction_count_ = 0;
  bool is_noexcept_ = false;
  bool is_wrapper_ = false;  // See Unit::is_plain_wrapper.
  bool is_making_guard_ = false;
  bool is_initialising_local_ = false;
  const clang::Expr* solely_owned_ = nullptr;  // The new-expression that a unique_ptr is about to own.
};

}  // namespace sluice::frontend
