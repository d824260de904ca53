// Calls whose meaning the annotations give.
#include "frontend/contracts.h"
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

const clang::CXXRecordDecl* class_behind(clang::QualType type) {
  const clang::QualType object = is_pointer_like(type) || shape_of(type) == Shape::kUnique ? element_of(type) : type;
  return object.isNull() ? nullptr : object->getAsCXXRecordDecl();
}

}  // namespace

Register Translator::label_of(ir::SymbolId symbol, Register owner, ir::SiteId site, std::uint32_t flags) {
  return out_.value({Op::kLabel, flags, 0, 0, owner, symbol, 0, site});
}

// Whom sluice::Owner means in the callee's labels: the parameter marked so, or else the one record that has an owner.
Register Translator::owner_in(const Invocation& invocation) {
  const clang::FunctionDecl& callee = *invocation.callee;
  Operands records;
  for (unsigned i = 0; i < invocation.arguments.size() && i < callee.getNumParams(); ++i) {
    const Operand& argument = invocation.arguments[i];
    if (unit_.marks.of(*callee.getParamDecl(i)).has(Mark::kOwner))
      return argument.is_address ? out_.raw_load(argument.reg) : argument.reg;
    if (symbols_.owner_field(class_behind(argument.type)) != nullptr) records.push_back(argument);
  }
  if (invocation.receiver && symbols_.owner_field(class_behind(invocation.receiver->type)) != nullptr)
    records = {*invocation.receiver};
  if (records.size() != 1) return kNothing;
  const Register object = records[0].type->isRecordType() && shape_of(records[0].type) == Shape::kNotLibrary
                              ? address_of(records[0])
                              : pointer_in(records[0]);
  return out_.raw_load(field_address(object, *symbols_.owner_field(class_behind(records[0].type))));
}

// The methods of a table template are called `get` or `put` whatever the table, so messages name the table instead.
ir::SymbolId Translator::named_after_table(const Invocation& invocation, ir::SymbolId symbol) {
  if (!invocation.receiver || invocation.receiver->expr == nullptr ||
      !unit_.marks.of(*invocation.callee).is_primitive() ||
      !isa<clang::ClassTemplateSpecializationDecl>(invocation.callee->getDeclContext())) {
    return symbol;
  }
  const auto* table = dyn_cast_or_null<clang::NamedDecl>(invocation.receiver->expr->getReferencedDeclOfCallee());
  return table != nullptr ? symbols_.renamed(symbol, *table) : symbol;
}

Register Translator::own_owner() {
  if (function_ == nullptr) return kNothing;
  Invocation self{function_, std::nullopt, {}, {}};
  if (has_receiver(*function_))
    self.receiver = Operand{this_pointer(), type_of(*cast<clang::CXXMethodDecl>(function_)->getParent()), true};
  for (const clang::ParmVarDecl* declared : function_->parameters()) {
    const clang::QualType type = declared->getType();
    self.arguments.push_back(
        {out_.raw_load(out_.variable(variables_[declared])), type.getNonReferenceType(), type->isReferenceType()});
  }
  return owner_in(self);
}

std::optional<Register> Translator::downgrade_call(const Invocation& invocation) {
  if (!invocation.callee->hasAttrs() || invocation.arguments.size() != 2) return std::nullopt;
  const clang::Expr* given = invocation.arguments[1].expr;
  const clang::SourceRange range = given != nullptr ? given->getSourceRange() : invocation.callee->getSourceRange();
  for (const bool endorses : {false, true}) {
    const std::optional<PrincipalList> principals = unit_.marks.downgrade(*invocation.callee, endorses, range);
    if (!principals) continue;
    const std::string name = endorses ? "sluice::endorse" : "sluice::declassify";
    const auto* literal = given != nullptr ? dyn_cast<clang::StringLiteral>(given->IgnoreParenImpCasts()) : nullptr;
    const std::string reason = literal != nullptr ? literal->getBytes().trim().str() : "";
    if (reason.empty()) {
      unit_.marks.add_defect(range, name + " needs a reason", "say why this is acceptable, in a string literal");
    }
    const Operand& source = invocation.arguments[0];
    const Register value = source.type->isArrayType() ? pointer_in(source) : read(source);
    if (principals->empty()) {
      unit_.marks.add_defect(range, name + " names no principal", "list them as its template arguments");
      return value;
    }
    ir::Label label;
    (endorses ? label.writers : label.readers) = *principals;
    const ir::SymbolId symbol = symbols_.add(ir::Kind::kDowngrade, reason, std::move(label));
    return out_.value({Op::kDowngrade, unit_.may_hold_pointers(source.type) ? 0U : ir::kScalar, 0, value, 0, symbol, 0,
                       invocation.site});
  }
  return std::nullopt;
}

// Checks the arguments of labelled parameters, and returns what the others, and the receiver, depend on.
Register Translator::check_parameters(const Invocation& invocation, const std::vector<Register>& contents,
                                      Register owner, bool is_body_seen) {
  const clang::FunctionDecl& callee = *invocation.callee;
  std::vector<Register> unlabelled;
  for (unsigned i = 0; i < contents.size(); ++i) {
    const bool is_declared = i < invocation.arguments.size() && i < callee.getNumParams();
    if (!is_declared || unit_.marks.of(*callee.getParamDecl(i)).label().empty()) {
      unlabelled.push_back(contents[i]);
      continue;
    }
    const ir::SymbolId symbol = named_after_table(invocation, symbols_.variable(*callee.getParamDecl(i)));
    if (symbols_[symbol].name.empty()) symbols_[symbol].name = callee.getNameAsString();
    out_.effect({Op::kRequire, is_body_seen ? 0U : ir::kWithPc, 0, contents[i], owner, symbol, 0,
                 site_of(invocation.arguments[i])});
  }
  return out_.combine(unlabelled);
}

// `contents` has an entry for each argument, and then one for the receiver.
void Translator::check_call(const Invocation& invocation, const std::vector<Register>& contents, bool is_body_seen) {
  const clang::FunctionDecl& callee = *invocation.callee;
  const Marks& marks = unit_.marks.of(callee);
  const ir::SymbolId symbol = symbols_.function(callee);
  const Register owner = owner_in(invocation);
  const Register keys = check_parameters(invocation, contents, owner, is_body_seen);
  if (marks.has(Mark::kOutput)) {
    out_.effect(
        {Op::kRequire, ir::kOutput | ir::kWithPc, 0, out_.combine(contents), owner, symbol, 0, invocation.site});
  }
  if (const PrincipalList throws = is_body_seen ? PrincipalList() : admitted_throws(unit_, callee); !throws.empty()) {
    const Register decision = label_of(symbols_.stage(symbol, throws), owner, invocation.site, ir::kFailure);
    may_fail(decision, marks.has(Mark::kThrows) ? ir::kUnknownException : ir::kOwnFailure, invocation.site);
  }
  const std::vector<PrincipalList> bounds = marks.bounds();
  if (!bounds.empty() && !is_body_seen && marks.has(Mark::kWriters) && callee.getReturnType()->isVoidType()) {
    out_.effect({Op::kRequire, ir::kIntegrityOnly | ir::kWithPc, 0, 0, owner, symbol, 0, invocation.site});
  }
  for (const PrincipalList& stage : bounds) {
    out_.effect({Op::kAccess, is_body_seen ? 0U : ir::kWrites, 0, keys, owner, symbols_.stage(symbol, stage), 0,
                 invocation.site});
  }
}

// For a callee whose body makes the accesses itself, so that looking at an argument here must not be one.
void Translator::check_declaration(const Invocation& invocation) {
  const clang::FunctionDecl& callee = *invocation.callee;
  const Marks& marks = unit_.marks.of(callee);
  const auto is_labelled = [&](const clang::ParmVarDecl* declared) {
    return !unit_.marks.of(*declared).label().empty();
  };
  const bool is_output = marks.has(Mark::kOutput);
  if (!is_output && marks.bounds().empty() && llvm::none_of(callee.parameters(), is_labelled)) return;
  std::vector<Register> contents;
  for (unsigned i = 0; i < invocation.arguments.size(); ++i) {
    const Operand& argument = invocation.arguments[i];
    const bool is_checked = is_output || (i < callee.getNumParams() && is_labelled(callee.getParamDecl(i)));
    const Register shallow = argument.is_address ? out_.raw_load(argument.reg) : argument.reg;
    contents.push_back(is_checked ? inspect(argument, is_output && marks.bounds().empty())
                       : unit_.is_handle(argument.type) || unit_.has_labelled_parts(argument.type) ? argument.reg
                                                                                                   : shallow);
  }
  check_call(invocation, contents, true);
}

// Gives the label to all that the call hands back through its parameters.
void Translator::label_outputs(const Invocation& invocation, Register label, Register owner) {
  for (unsigned i = 0; i < invocation.arguments.size() && i < invocation.callee->getNumParams(); ++i) {
    const clang::ParmVarDecl& declared = *invocation.callee->getParamDecl(i);
    const bool has_own_label = !unit_.marks.of(declared).label().empty();
    const std::optional<Operand> output = has_own_label || label != kNothing ? modifiable(invocation, i) : std::nullopt;
    if (!output) continue;
    const Register value = has_own_label ? label_of(symbols_.variable(declared), owner, invocation.site) : label;
    out_.effect({Op::kStore, ir::kWeak, 0, output->reg, unknown_object(output->type, value), 0, 0, site_of(*output)});
  }
}

Register Translator::primitive_call(const Invocation& invocation) {
  const clang::FunctionDecl& callee = *invocation.callee;
  const Marks& marks = unit_.marks.of(callee);
  const ir::SymbolId symbol = named_after_table(invocation, symbols_.function(callee));
  const ir::SiteId site = invocation.site;
  const Register owner = owner_in(invocation);
  const std::vector<Register> contents = inspect_arguments(invocation, true, marks.has(Mark::kLoads));
  const Register keys = check_parameters(invocation, contents, owner, false);
  if (marks.has(Mark::kOutput))
    out_.effect({Op::kRequire, ir::kOutput | ir::kWithPc, 0, out_.combine(contents), owner, symbol, 0, site});
  if (marks.has(Mark::kStores)) {
    out_.effect({Op::kRequire, ir::kWithPc, 0, keys, owner, symbol, 0, site});
  }
  const bool can_fail = !marks.has(Mark::kStaged) && !cannot_throw(callee);
  const std::uint32_t flags = (marks.has(Mark::kStores) ? ir::kWrites : 0U) |
                              (marks.has(Mark::kStaged) ? ir::kStaged : 0U) | (can_fail ? ir::kUndoesAll : 0U) |
                              exception_flags();
  out_.effect({Op::kAccess, flags, 0, keys, owner, symbol, 0, site});
  if (can_fail) may_fail(label_of(symbol, owner, site, ir::kFailure), ir::kForeignFailure, site);

  const Register label = label_of(symbol, owner, site);
  if (marks.has(Mark::kLoads)) label_outputs(invocation, label, owner);
  const Register answer = out_.combine({label, call_back(invocation, label)});
  return invocation.result_type->isVoidType() ? kNothing : unknown_object(invocation.result_type, answer);
}

Register Translator::transaction_control_call(const Invocation& invocation) {
  const Marks& marks = unit_.marks.of(*invocation.callee);
  const Op op = marks.has(Mark::kBegin) ? Op::kBegin : marks.has(Mark::kCommit) ? Op::kCommit : Op::kRollback;
  // The class of a guard opens the transaction already.
  const auto* constructor = dyn_cast<clang::CXXConstructorDecl>(invocation.callee);
  if (constructor == nullptr || !unit_.is_transaction_class(constructor->getParent())) {
    out_.effect({op, 0, 0, 0, 0, 0, 0, invocation.site});
  }
  return invocation.result_type->isVoidType() ? kNothing : unknown_object(invocation.result_type, kNothing);
}

Register Translator::skip_wrapped_call(const clang::CallExpr& expr) {
  for (const clang::Expr* argument : expr.arguments()) {
    if (argument == called_object(expr)) continue;
    const Operand passed = operand(*argument);
    if (!passed.type->isRecordType() || shape_of(passed.type) != Shape::kNotLibrary) {
      out_.raw_store(out_.variable(0), out_.combine({read(passed)}), ir::kWeak);
    }
  }
  return expr.isGLValue() ? temporary() : kNothing;
}

Register Translator::call_with_callable(const Invocation& invocation) {
  Register passed = kNothing;
  if (unit_.is_plain_wrapper(*invocation.callee)) {
    unit_.require(*invocation.callee);
    passed = call_body(
        {invocation.callee, invocation.receiver, invocation.arguments, invocation.result_type, invocation.site});
  }
  std::vector<Register> results;
  for (unsigned i = 0; i < invocation.arguments.size() && i < invocation.callee->getNumParams(); ++i) {
    const Marks& marks = unit_.marks.of(*invocation.callee->getParamDecl(i));
    if (!marks.runs_callable()) continue;
    const Operand& given = invocation.arguments[i];
    const Operand callable =
        given.type->isFunctionType() ? given : Operand{address_of(given), given.type, true, given.expr};
    if (marks.has(Mark::kDeferred)) {
      out_.effect(
          {Op::kDefer, 0, 0, address_of({as_function(callable, nullptr), given.type}), 0, 0, 0, invocation.site});
      continue;
    }
    const Operands arguments = guessed_arguments(callable, invocation, passed);
    const Scope scope = open_scope();
    if (!marks.has(Mark::kOnce)) begin_transaction(true, invocation.site);
    const Operand result = invoke(callable, arguments,
                                  marks.has(Mark::kOnce)          ? ir::kOnce
                                  : marks.has(Mark::kTransaction) ? ir::kRetried
                                                                  : 0U);
    if (!result.type->isVoidType()) {
      results.push_back(invocation.result_type->isReferenceType() ? address_of(result)
                        : result.is_address                       ? out_.raw_load(result.reg)
                                                                  : result.reg);
      if (marks.has(Mark::kCommitsIfTrue)) out_.effect({Op::kRollback, 0, 0, results.back(), 0, 0, 0, invocation.site});
    }
    close_scope(scope);
  }
  return out_.merge(results);
}

}  // namespace sluice::frontend
