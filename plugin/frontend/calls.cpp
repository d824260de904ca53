// Calls: finds the operands, then picks between the callee's annotations, its body and a model.
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

// The library defines many methods on a base, but it is the class as written that has a model.
clang::QualType written_type(const clang::Expr& object, bool is_arrow) {
  clang::QualType outermost_library;
  for (const clang::Expr* inner = &object; inner != nullptr;) {
    const clang::QualType type = is_arrow ? inner->getType()->getPointeeType() : inner->getType();
    if (!type.isNull() && (shape_of(type) != Shape::kNotLibrary || inner == &object)) outermost_library = type;
    const auto* conversion = dyn_cast<clang::ImplicitCastExpr>(inner);
    const bool is_upcast = conversion != nullptr && (conversion->getCastKind() == clang::CK_NoOp ||
                                                     conversion->getCastKind() == clang::CK_DerivedToBase ||
                                                     conversion->getCastKind() == clang::CK_UncheckedDerivedToBase);
    inner = is_upcast ? conversion->getSubExpr() : nullptr;
  }
  return outermost_library;
}

bool has_fixed_order(const clang::CXXOperatorCallExpr& call, const clang::LangOptions& language) {
  const clang::OverloadedOperatorKind kind = call.getOperator();
  return language.CPlusPlus17 &&
         (kind == clang::OO_LessLess || kind == clang::OO_GreaterGreater || kind == clang::OO_Comma ||
          kind == clang::OO_AmpAmp || kind == clang::OO_PipePipe || kind == clang::OO_Subscript);
}

}  // namespace

Register Translator::call_expression(const clang::CallExpr& expr) {
  if (is_wrapper_ && unit_.names_marked_callable(called_object(expr))) return skip_wrapped_call(expr);
  const clang::FunctionDecl* callee = expr.getDirectCallee();
  if (callee == nullptr) return indirect_call_expression(expr);
  const clang::QualType result_type =
      expr.isGLValue() ? unit_.context.getLValueReferenceType(expr.getType()) : expr.getType();
  Invocation invocation{callee, std::nullopt, {}, result_type, site_of(&expr)};
  std::vector<const clang::Expr*> arguments(expr.arg_begin(), expr.arg_end());
  if (callee->getBuiltinID() != 0 && expr.isUnevaluatedBuiltinCall(unit_.context)) return kNothing;

  const auto* overloaded = dyn_cast<clang::CXXOperatorCallExpr>(&expr);
  const auto* selector = dyn_cast<clang::MemberExpr>(expr.getCallee()->IgnoreParenImpCasts());
  const clang::Expr* object = selector != nullptr ? selector->getBase() : nullptr;
  if (overloaded != nullptr && isa<clang::CXXMethodDecl>(callee) &&
      (has_receiver(*callee) || cast<clang::CXXMethodDecl>(callee)->isStatic())) {
    object = arguments.front();
    arguments.erase(arguments.begin());
  }
  const auto evaluate_object = [&] {
    if (object == nullptr) return;
    const bool is_arrow = selector != nullptr && selector->isArrow();
    const Operand base = operand(*object);
    const clang::QualType type = written_type(*object, is_arrow);
    if (has_receiver(*callee))
      invocation.receiver = Operand{is_arrow ? base.reg : address_of(base), type, true, object};
    if (shape_of(type) == Shape::kUnique && !arguments.empty()) solely_owned_ = arguments[0]->IgnoreParenImpCasts();
  };
  if (overloaded != nullptr && overloaded->isAssignmentOp()) {
    for (const clang::Expr* argument : llvm::reverse(arguments))
      invocation.arguments.insert(invocation.arguments.begin(), operand(*argument));
    evaluate_object();
  } else if (overloaded != nullptr && has_fixed_order(*overloaded, unit_.context.getLangOpts())) {
    evaluate_object();
    for (const clang::Expr* argument : arguments) invocation.arguments.push_back(operand(*argument));
  } else {
    evaluate_object();
    invocation.arguments = unordered_operands(arguments);
  }
  for (Operand& argument : invocation.arguments) {
    if (argument.is_address && shape_of(argument.type) != Shape::kNotLibrary)
      argument.type = written_type(*argument.expr, false);
  }

  const auto* method = dyn_cast<clang::CXXMethodDecl>(callee);
  if (invocation.receiver && method->isVirtual() && (selector == nullptr || !selector->hasQualifier()))
    invocation.flags = ir::kVirtual;
  const ir::SiteId outer = std::exchange(site_, invocation.site);
  Register result = call(invocation);
  site_ = outer;
  if (overloaded != nullptr && overloaded->isComparisonOp()) {
    const Operand& left = invocation.receiver ? *invocation.receiver : invocation.arguments.front();
    result = compare(clang::BinaryOperator::getOverloadedOpcode(overloaded->getOperator()), left,
                     invocation.arguments.back(), result);
  }
  return result;
}

Register Translator::indirect_call_expression(const clang::CallExpr& expr) {
  const clang::Expr& callee = *expr.getCallee()->IgnoreParens();
  if (const auto* trivial = dyn_cast<clang::CXXPseudoDestructorExpr>(&callee)) return evaluate(*trivial->getBase());
  Operands arguments;
  const auto* bound = dyn_cast<clang::BinaryOperator>(&callee);
  if (bound != nullptr && bound->isPtrMemOp()) {
    const Operand object = operand(*bound->getLHS());
    const bool is_arrow = bound->getOpcode() == clang::BO_PtrMemI;
    arguments.push_back(
        {is_arrow ? object.reg : address_of(object), is_arrow ? element_of(object.type) : object.type, true});
  }
  Operand callable = operand(arguments.empty() ? callee : *bound->getRHS());
  callable.is_address = false;
  llvm::append_range(arguments, unordered_operands(std::vector<const clang::Expr*>(expr.arg_begin(), expr.arg_end())));
  const ir::SiteId outer = std::exchange(site_, site_of(&expr));
  const Operand result = invoke_indirect(callable, arguments, expr.getType(), 0);
  site_ = outer;
  return expr.isGLValue() || expr.getType()->isVoidType()
             ? result.reg
             : out_.value({Op::kLoad, 0, 0, result.reg, 0, 0, 0, site_of(&expr)});
}

Register Translator::call(const Invocation& invocation) {
  check_budget();
  const clang::FunctionDecl& callee = *invocation.callee;
  const Marks& marks = unit_.marks.of(callee);
  std::optional<Register> result = downgrade_call(invocation);
  if (result) return *result;
  if (unit_.takes_callable(callee)) return call_with_callable(invocation);
  if (marks.is_primitive()) return primitive_call(invocation);
  if (marks.controls_transaction()) return transaction_control_call(invocation);
  if (marks.given.empty()) result = builtin_call(invocation);
  if (!result && marks.given.empty() && is_in_standard_library(callee)) {
    result = invocation.receiver ? library_method(invocation) : library_function(invocation);
  }
  if (!result) result = ordinary_call(invocation);
  if (callee.isNoReturn()) out_.terminate({Op::kStop}, {});
  return *result;
}

std::optional<Register> Translator::builtin_call(const Invocation& invocation) {
  const clang::FunctionDecl& callee = *invocation.callee;
  const Operands& arguments = invocation.arguments;
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&callee);
  if (method != nullptr && invocation.receiver) {
    const Operand& object = *invocation.receiver;
    if (method->getParent()->isLambda() && isa<clang::CXXConversionDecl>(method)) {
      return as_function(object, signature_of(invocation.result_type));
    }
    // A class with labelled fields is assigned field by field, which is the order that its accesses have.
    const bool is_assignment = method->isCopyAssignmentOperator() || method->isMoveAssignmentOperator();
    const bool is_walked = unit_.is_walked(callee) && (!method->isTrivial() || unit_.has_labelled_parts(object.type));
    if (!is_assignment || is_walked || is_in_standard_library(callee) ||
        (!method->isDefaulted() && unit_.is_users_own(callee))) {
      return std::nullopt;
    }
    const auto* upcast = dyn_cast_or_null<clang::CastExpr>(object.expr);
    const bool is_slice = upcast != nullptr && upcast->path_size() > 0;
    store(object.reg, read(arguments[0]), object.type, site_of(object), is_slice ? ir::kWeak : 0U);
    return object.reg;
  }
  llvm::StringRef name = identifier_of(callee);
  if (unit_.is_users_own(callee)) return std::nullopt;
  name.consume_front("__builtin_");
  if (is_one_of(name, {"expect", "expect_with_probability", "addressof", "launder", "assume_aligned"}))
    return arguments[0].reg;
  if (name == "va_start" && variadic_arguments_ != 0) {
    out_.raw_store(arguments[0].reg, out_.raw_load(out_.variable(variadic_arguments_)));
    return kNothing;
  }
  if (name == "__errno_location") return out_.value({Op::kGlobal, 0, 0, 0, 0, ir::kErrno});
  if (name == "strtok") {
    const Register state = out_.value({Op::kGlobal, 0, 0, 0, 0, ir::kTokeniser});
    const bool goes_on = arguments[0].expr == nullptr ||
                         arguments[0].expr->IgnoreParenImpCasts()->getType()->isNullPtrType() ||
                         isa<clang::GNUNullExpr>(arguments[0].expr->IgnoreParenImpCasts());
    const Register token = out_.merge({opaque_call(invocation), goes_on ? out_.raw_load(state) : kNothing});
    out_.raw_store(state, token);
    return token;
  }
  if (name.contains("longjmp") || is_one_of(name, {"setcontext", "swapcontext"})) {
    lose_track(arguments.empty() ? kNothing : arguments.back().reg, "this jump out of the function", site_);
    return kNothing;
  }
  if (is_one_of(name, {"memcpy", "memmove"}) && arguments[0].expr != nullptr) {
    const auto pointee = [](const Operand& pointer) {
      return element_of(pointer.expr->IgnoreParenImpCasts()->getType());
    };
    if (!is_same_class(pointee(arguments[0]), pointee(arguments[1]))) return std::nullopt;
    const Register value = load(arguments[1].reg, pointee(arguments[1]), site_);
    store(arguments[0].reg, out_.chosen(value, arguments[2].reg), pointee(arguments[0]), site_, ir::kWeak);
    return arguments[0].reg;
  }
  return std::nullopt;
}

Register Translator::ordinary_call(const Invocation& invocation) {
  const clang::FunctionDecl& callee = *invocation.callee;
  const Marks& marks = unit_.marks.of(callee);
  const Register result = call_body_or_model(invocation);
  if ((!marks.has(Mark::kReaders) && !marks.has(Mark::kWriters)) || invocation.result_type->isVoidType()) return result;
  const ir::SymbolId symbol = symbols_.function(callee);
  return out_.chosen(result, label_of(symbol, owner_in(invocation), invocation.site));
}

Register Translator::call_body_or_model(const Invocation& invocation) {
  const clang::FunctionDecl& callee = *invocation.callee;
  const bool is_virtual = (invocation.flags & ir::kVirtual) != 0 && !is_in_standard_library(callee);
  const Marks& marks = unit_.marks.of(callee);
  if (is_virtual ? !marks.bounds().empty() || (marks.has(Mark::kOutput) && is_pure(callee))
                 : !unit_.is_walked(callee) &&
                       !(unit_.options.whole_program && unit_.is_users_own(callee) && !callee.hasBody())) {
    return opaque_call(invocation);
  }
  if (!is_virtual && unit_.is_walked(callee)) return call_body(invocation);

  // The body may turn up when the program is linked, or in a derived class.
  const Register result = temporary();
  const BlockId known = out_.new_block();
  const BlockId unknown = out_.new_block();
  const BlockId after = out_.new_block();
  out_.terminate({Op::kResolve, is_virtual ? ir::kVirtual : 0U, 0, 0, 0, symbols_.function(callee)}, {known, unknown});
  out_.enter(known);
  // Other files may derive from a class that a header declares.
  if (is_virtual && !unit_.options.whole_program && !unit_.sites.is_in_main_file(*callee.getCanonicalDecl()) &&
      is_pure(callee) && !isa<clang::CXXDestructorDecl>(callee)) {
    const BlockId here = out_.new_block();
    out_.terminate({Op::kBranch}, {here, unknown});
    out_.enter(here);
  }
  out_.raw_store(result, call_body(invocation));
  out_.jump(after);
  out_.enter(unknown);
  out_.raw_store(result, opaque_call(invocation));
  out_.enter(after);
  return out_.raw_load(result);
}

Register Translator::call_body(const Invocation& invocation) {
  const clang::FunctionDecl& callee = *invocation.callee;
  const Marks& marks = unit_.marks.of(callee);
  std::uint32_t flags = invocation.flags | exception_flags();
  if ((flags & ir::kVirtual) != 0) unit_.require_dispatch(cast<clang::CXXMethodDecl>(callee));
  if (!marks.bounds().empty()) flags |= ir::kBounded;
  check_declaration(invocation);

  std::vector<Register> arguments;
  if (invocation.receiver) arguments.push_back(invocation.receiver->reg);
  for (const Operand& argument : invocation.arguments) arguments.push_back(argument.reg);
  if (invocation.arguments.size() > callee.getNumParams()) {
    const auto first_extra =
        arguments.end() - static_cast<std::ptrdiff_t>(invocation.arguments.size() - callee.getNumParams());
    const Register extra = out_.combine({first_extra, arguments.end()}, ir::kKeepsPointers);
    arguments.erase(first_extra, arguments.end());
    arguments.push_back(extra);
  }
  const ir::SymbolId symbol = unit_.is_walked(callee) ? unit_.require(callee) : symbols_.function(callee);
  return out_.attempt({Op::kCall, flags, 0, 0, 0, symbol, 0, invocation.site, std::move(arguments)}, unwind_target());
}

Operand Translator::result_of(const Invocation& invocation, Register result) const {
  return {result, invocation.result_type.getNonReferenceType(), invocation.result_type->isReferenceType()};
}

// Passes each argument as its parameter takes it, for a call that the user did not write.
Translator::Operands Translator::adapted(const clang::FunctionDecl& callee, const Operands& arguments) {
  Operands passed;
  for (unsigned i = 0; i < callee.getNumParams(); ++i) {
    const clang::ParmVarDecl& declared = *callee.getParamDecl(i);
    const clang::QualType type = declared.getType().getNonReferenceType();
    const bool is_reference = declared.getType()->isReferenceType();
    if (i >= arguments.size()) {
      const bool has_default =
          declared.hasDefaultArg() && !declared.hasUninstantiatedDefaultArg() && !declared.hasUnparsedDefaultArg();
      passed.push_back(has_default ? operand(*declared.getDefaultArg()) : Operand{kNothing, type, is_reference});
      continue;
    }
    Operand argument = arguments[i];
    if (shape_of(argument.type) == Shape::kReference && shape_of(type) != Shape::kReference) {
      argument = {read(argument), type, true, argument.expr};
    }
    const bool is_converted = !is_same_class(type, argument.type) && shape_of(type) != Shape::kNotLibrary &&
                              shape_of(type) != shape_of(argument.type);
    if (is_converted || (!is_reference && argument.is_address))
      argument = {make(type, {argument}), type, false, argument.expr};
    passed.push_back({is_reference ? address_of(argument) : argument.reg, type, is_reference, argument.expr});
  }
  return passed;
}

}  // namespace sluice::frontend
