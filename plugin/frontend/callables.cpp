// Calls through lambdas, function objects, std::function and pointers to functions.
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

// With the instances of those that are templates.
std::vector<const clang::CXXMethodDecl*> call_operators(clang::QualType type) {
  std::vector<const clang::CXXMethodDecl*> operators;
  const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (record == nullptr || !record->hasDefinition()) return operators;
  for (const clang::NamedDecl* found :
       record->lookup(record->getASTContext().DeclarationNames.getCXXOperatorName(clang::OO_Call))) {
    found = found->getUnderlyingDecl();
    if (const auto* method = dyn_cast<clang::CXXMethodDecl>(found)) operators.push_back(method);
    if (const auto* pattern = dyn_cast<clang::FunctionTemplateDecl>(found)) {
      for (const clang::FunctionDecl* instance : pattern->specializations()) {
        if (instance->hasBody() || !pattern->getTemplatedDecl()->hasBody())
          operators.push_back(cast<clang::CXXMethodDecl>(instance));
      }
    }
  }
  for (auto base = record->bases_begin(); operators.empty() && base != record->bases_end(); ++base)
    operators = call_operators(base->getType());
  return operators;
}

// Those that take this many arguments, and of these the ones whose types fit best. A null type fits all.
std::vector<const clang::CXXMethodDecl*> best_operators(clang::QualType type, const std::vector<Operand>& arguments) {
  std::vector<const clang::CXXMethodDecl*> best;
  int best_score = 0;
  for (const clang::CXXMethodDecl* method : call_operators(type)) {
    if (arguments.size() > method->getNumParams() || arguments.size() < method->getMinRequiredArguments()) continue;
    int score = 0;
    for (unsigned i = 0; i < arguments.size(); ++i)
      score += is_same_class(method->getParamDecl(i)->getType(), arguments[i].type) ? 1 : 0;
    if (score > best_score) best.clear();
    if (score >= best_score) best.push_back(method);
    best_score = std::max(score, best_score);
  }
  return best;
}

std::optional<unsigned> placeholder_number(clang::QualType type) {
  const auto* record = dyn_cast_or_null<clang::ClassTemplateSpecializationDecl>(type->getAsCXXRecordDecl());
  if (record == nullptr || identifier_of(*record) != "_Placeholder") return std::nullopt;
  return record->getTemplateArgs()[0].getAsIntegral().getLimitedValue();
}

}  // namespace

bool Translator::is_callable(const Operand& candidate) const {
  const Shape shape = shape_of(candidate.type);
  if (candidate.expr != nullptr && isa<clang::CXXDefaultArgExpr>(candidate.expr)) return false;
  if (candidate.expr != nullptr && isa<clang::CXXNullPtrLiteralExpr>(candidate.expr->IgnoreParenImpCasts()))
    return false;
  if (shape == Shape::kReference)
    return !element_of(candidate.type).isNull() && is_callable({kNothing, element_of(candidate.type)});
  return signature_of(candidate.type) != nullptr || shape == Shape::kBound ||
         (shape == Shape::kNotLibrary && !call_operators(candidate.type).empty() &&
          !unit_.sites.is_in_system_header(*candidate.type->getAsCXXRecordDecl()));
}

Operand Translator::invoke(const Operand& callable, const Operands& arguments, std::uint32_t flags) {
  check_budget();
  const Shape shape = shape_of(callable.type);
  if (shape == Shape::kReference) return invoke({read(callable), element_of(callable.type), true}, arguments, flags);
  if (shape == Shape::kBound) return invoke_bound(callable, arguments, flags);
  if (callable.type->isMemberDataPointerType() && !arguments.empty()) {
    return {member_through_pointer(arguments[0], callable), callable.type->getPointeeType(), true};
  }
  const clang::FunctionProtoType* signature = signature_of(callable.type);
  if (signature == nullptr) {
    const bool is_member_wrapper =
        shape == Shape::kOpaque && identifier_of(*callable.type->getAsCXXRecordDecl()) == "_Mem_fn";
    if (is_member_wrapper)
      return invoke({callable.reg, type_arguments(callable.type)[0], callable.is_address}, arguments, flags);
    return invoke_object(callable, arguments, flags);
  }
  Operands passed = arguments;
  if (callable.type->isMemberFunctionPointerType() && !passed.empty() &&
      (is_pointer_like(passed[0].type) || shape_of(passed[0].type) == Shape::kUnique)) {
    passed[0] = {pointer_in(passed[0]), element_of(passed[0].type), true};
  }
  for (Operand& argument : passed) {
    if (shape_of(argument.type) == Shape::kReference) argument = {read(argument), element_of(argument.type), true};
  }
  // A std::function is called where it lies, since a mutable lambda in it keeps its state there.
  const Register value = read(callable);
  if (shape == Shape::kFunction) may_fail(out_.member(value, ir::kCodeStep), ir::kForeignFailure, site_);
  return invoke_indirect(shape == Shape::kFunction ? callable : Operand{value, callable.type}, passed,
                         signature->getReturnType().getNonReferenceType(), flags);
}

Operand Translator::invoke_indirect(const Operand& callable, const Operands& arguments, clang::QualType result,
                                    std::uint32_t flags) {
  std::vector<Register> addresses;
  for (const Operand& argument : arguments) {
    addresses.push_back(address_of(argument));
    const clang::QualType object =
        !argument.type.isNull() && is_pointer_like(argument.type) ? element_of(argument.type) : argument.type;
    if (unit_.has_labelled_parts(object)) flags |= ir::kTouchesLabels;
  }
  const Register address = address_of(callable);
  return {out_.attempt(
              {Op::kCall, flags | ir::kIndirect | exception_flags(), 0, address, 0, 0, 0, site_, std::move(addresses)},
              unwind_target()),
          result, true};
}

Operand Translator::invoke_object(const Operand& callable, const Operands& arguments, std::uint32_t flags) {
  const std::vector<const clang::CXXMethodDecl*> operators = best_operators(callable.type, arguments);
  const Register object = address_of(callable);
  if (operators.empty() || is_in_standard_library(*operators[0])) {
    std::vector<Register> inputs{out_.raw_load(object)};
    for (const Operand& argument : arguments) inputs.push_back(inspect(argument, true));
    if (shape_of(callable.type) == Shape::kNotLibrary) lose_track(out_.combine(inputs), "how this is called", site_);
    return {out_.combine(inputs), unit_.context.IntTy};
  }
  const auto call_one = [&](const clang::CXXMethodDecl& method) {
    Invocation invocation{&method,
                          std::nullopt,
                          adapted(method, arguments),
                          method.getReturnType(),
                          site_,
                          flags | (method.isVirtual() ? ir::kVirtual : 0U)};
    if (has_receiver(method)) invocation.receiver = Operand{object, callable.type, true};
    return result_of(invocation, call(invocation));
  };
  if (operators.size() == 1) return call_one(*operators[0]);

  const Register result = temporary();
  const BlockId after = out_.new_block();
  std::vector<BlockId> blocks;
  for (std::size_t i = 0; i < operators.size(); ++i) blocks.push_back(out_.new_block());
  out_.terminate({Op::kBranch}, blocks);
  for (std::size_t i = 0; i < operators.size(); ++i) {
    out_.enter(blocks[i]);
    out_.raw_store(result, read(call_one(*operators[i])));
    out_.jump(after);
  }
  out_.enter(after);
  return {out_.raw_load(result), operators[0]->getReturnType().getNonReferenceType()};
}

Operand Translator::invoke_bound(const Operand& callable, const Operands& arguments, std::uint32_t flags) {
  const Operand whole{address_of(callable), callable.type, true};
  Operands passed;
  for (unsigned i = 1; i < tuple_types(callable.type).size(); ++i) {
    const Operand bound = tuple_member(whole, i);
    const std::optional<unsigned> number = placeholder_number(bound.type);
    passed.push_back(number && *number <= arguments.size() ? arguments[*number - 1] : bound);
  }
  return invoke(tuple_member(whole, 0), passed, flags);
}

// What a function out of sight may pass to a callable: its own arguments where the types fit, or data of its own.
Translator::Operands Translator::guessed_arguments(const Operand& callable, const Invocation& invocation,
                                                   Register inputs) {
  std::vector<clang::QualType> types;
  const clang::QualType type = shape_of(callable.type) == Shape::kReference ? element_of(callable.type) : callable.type;
  if (const clang::FunctionProtoType* signature = signature_of(type)) {
    llvm::append_range(types, signature->param_types());
  } else if (const auto operators = call_operators(type); !operators.empty() && shape_of(type) == Shape::kNotLibrary) {
    for (const clang::ParmVarDecl* declared : operators.back()->parameters()) types.push_back(declared->getType());
  }
  Operands arguments;
  for (const clang::QualType declared : types) {
    const clang::QualType object = declared.getNonReferenceType();
    std::vector<Register> addresses;
    for (const Operand& given : invocation.arguments) {
      if (is_same_class(object, given.type)) addresses.push_back(address_of(given));
      if (has_elements(shape_of(given.type)) && is_same_class(object, element_of(given.type)))
        addresses.push_back(element_pointer(given, kNothing));
    }
    if (addresses.empty()) {
      addresses.push_back(unit_.has_labelled_parts(object) && !unit_.marks.of(*invocation.callee).is_primitive()
                              ? unknown_object(unit_.context.getLValueReferenceType(object), inputs)
                              : address_of({unknown_object(object, inputs), object}));
    }
    arguments.push_back({out_.chosen(out_.merge(addresses), inputs), object, true});
  }
  return arguments;
}

Register Translator::function_value(const clang::FunctionDecl& function) {
  return out_.with(kNothing, ir::kCodeStep, out_.value({Op::kCode, 0, 0, 0, 0, unit_.function_thunk(function)}));
}

// The value of a std::function that holds the callable. Without a signature it takes no arguments.
Register Translator::as_function(const Operand& callable, const clang::FunctionProtoType* signature) {
  const Register value = read(callable);
  if (callable.type->isNullPtrType() ||
      (signature_of(callable.type) != nullptr && !callable.type->isMemberFunctionPointerType()))
    return value;
  const clang::CXXRecordDecl* closure = callable.type->getAsCXXRecordDecl();
  if (closure != nullptr && closure->isLambda() && !closure->isGenericLambda() && !closure->field_empty()) {
    out_.effect(
        {Op::kLost, 0, 0, value, 0, symbols_.function(*closure->getLambdaCallOperator()), 0, site_of(callable)});
  }
  const Register code = out_.value({Op::kCode, 0, 0, 0, 0, unit_.object_thunk(callable.type, signature)});
  return out_.with(out_.with(kNothing, ir::kShapeStep, value), ir::kCodeStep, code);
}

}  // namespace sluice::frontend
