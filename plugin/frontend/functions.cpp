// Whole functions: those that the user wrote, and the thunks that the front end makes up.
#include "frontend/contracts.h"
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

// A lambda goes by the function that it is written in, since its own name is a position.
std::string reported_name(const clang::FunctionDecl& function) {
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&function);
  if (method == nullptr || !method->getParent()->isLambda()) return plain_name(function);
  const auto* outer = dyn_cast<clang::FunctionDecl>(method->getParent()->getDeclContext());
  return outer != nullptr ? reported_name(*outer) : "lambda";
}

}  // namespace

Register Translator::parameter(ir::SymbolId symbol) {
  ++parameter_count_;
  return out_.variable(out_.add_variable(symbol));
}

ir::Function Translator::finish() {
  close_scope({});
  out_.terminate({Op::kReturn}, {});
  if (escape_) {
    out_.enter(*escape_);
    out_.terminate({is_noexcept_ ? Op::kStop : Op::kEscape}, {});
  }
  return std::move(out_).finish(parameter_count_);
}

ir::Function Translator::function(const clang::FunctionDecl& definition) {
  function_ = &definition;
  is_noexcept_ = cannot_throw(definition) || unit_.marks.of(definition).has(Mark::kOutput);
  is_wrapper_ = unit_.takes_callable(definition);
  if (has_receiver(definition)) parameter();
  for (const clang::ParmVarDecl* declared : definition.parameters()) {
    parameter(symbols_.variable(*declared));
    variables_[declared] = parameter_count_;
  }
  if (definition.isVariadic()) {
    parameter();
    variadic_arguments_ = parameter_count_;
  }
  ir::Function result;
  try {
    function_body(definition);
    result = finish();
  } catch (const OverBudget&) {
    symbols_[symbol_].traits |= ir::kIsOverBudget;
    result = ir::Builder(symbol_).finish(0);
  }
  result.qualified_name = reported_name(definition);
  result.site = unit_.sites.of(definition.getLocation());
  if (!is_wrapper_) result.contracts = contracts_of(unit_, definition);
  return result;
}

void Translator::function_body(const clang::FunctionDecl& definition) {
  site_ = unit_.sites.of(definition.getLocation());
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&definition);
  if (method != nullptr && method->getParent()->isLambda()) bind_captures(*method->getParent());
  if (unit_.marks.of(definition).has(Mark::kTransaction)) begin_transaction(true, site_);
  if (const auto* constructor = dyn_cast<clang::CXXConstructorDecl>(&definition)) construct_members(*constructor);
  if (isa<clang::CXXDestructorDecl>(definition)) destroy_members(*method->getParent());
  return_target_ = target(out_.new_block());
  statement(definition.getBody());
  out_.enter(return_target_.block);
}

void Translator::bind_captures(const clang::CXXRecordDecl& closure) {
  auto field = closure.field_begin();
  for (const clang::LambdaCapture& capture : closure.captures()) {
    if (field == closure.field_end()) break;
    if (capture.capturesThis()) captured_this_ = *field;
    if (capture.capturesVariable()) {
      captures_[capture.getCapturedVar()] = *field;
      const ir::SymbolId symbol = symbols_.field(**field);
      symbols_[symbol].name = capture.getCapturedVar()->getNameAsString();
    }
    ++field;
  }
}

void Translator::construct_members(const clang::CXXConstructorDecl& constructor) {
  for (const clang::CXXCtorInitializer* initialiser : constructor.inits()) {
    const Scope scope = open_scope();
    const clang::Expr& value = *initialiser->getInit();
    Register object = this_pointer();
    if (const clang::IndirectFieldDecl* nested = initialiser->getIndirectMember()) {
      for (const clang::NamedDecl* outer : nested->chain().drop_back()) {
        object = field_address(object, *cast<clang::FieldDecl>(outer));
      }
    }
    if (initialiser->isAnyMemberInitializer()) {
      const bool was_making_guard = std::exchange(is_making_guard_, true);
      initialise_field(object, *initialiser->getAnyMember(), value);
      is_making_guard_ = was_making_guard;
    } else {
      initialise(object, value, ir::kWeak);
    }
    close_scope(scope);
  }
}

void Translator::destroy_members(const clang::CXXRecordDecl& record) {
  if (record.isUnion()) return;
  for (const clang::CXXBaseSpecifier& base : record.bases())
    destroy_at_scope_end(this_pointer(), base.getType(), site_);
  for (const clang::FieldDecl* field : record.fields()) {
    if (!unit_.needs_destruction(field->getType())) continue;
    destroy_at_scope_end(field_address(this_pointer(), *field), field->getType(), site_);
  }
}

ir::Function Translator::initialiser(const clang::VarDecl& global) {
  site_ = unit_.sites.of(global.getLocation());
  const ir::SiteId site = site_;
  const Register address = out_.value({Op::kGlobal, 0, 0, 0, 0, symbols_.variable(global)});
  try {
    if (global.getType()->isReferenceType()) {
      out_.raw_store(address, evaluate(*global.getInit()));
    } else {
      initialise(address, *global.getInit());
    }
  } catch (const OverBudget&) {
    symbols_[symbol_].traits |= ir::kIsOverBudget;
  }
  ir::Function result = finish();
  result.qualified_name = plain_name(global);
  result.site = site;
  return result;
}

ir::Function Translator::dispatch_thunk(const clang::CXXMethodDecl& method) {
  Invocation invocation{
      &method, Operand{out_.raw_load(parameter()), type_of(*method.getParent()), true}, {}, method.getReturnType()};
  std::vector<Register> parameters;
  for (unsigned i = 0; i < method.getNumParams(); ++i) parameters.push_back(parameter());
  for (unsigned i = 0; i < method.getNumParams(); ++i) {
    const clang::QualType type = method.getParamDecl(i)->getType();
    invocation.arguments.push_back({out_.raw_load(parameters[i]), type.getNonReferenceType(), type->isReferenceType()});
  }
  const Register result = call(invocation);
  out_.raw_store(out_.variable(0), result);
  ir::Function thunk = finish();
  // With no body to check, what an override declares must itself lie within the bounds that it overrides.
  if (!unit_.is_walked(method) && method.hasAttr<clang::AnnotateAttr>() && method.size_overridden_methods() > 0) {
    symbols_[symbol_].name = method.getNameAsString();
    thunk.qualified_name = plain_name(method);
    thunk.site = unit_.sites.of(method.getLocation());
    thunk.contracts = overridden_contracts(unit_, method);
    for (ir::Contract& contract : thunk.contracts) contract.body_seen_by = ir::Sight::kEveryCaller;
  }
  return thunk;
}

void Translator::return_address_of(const Operand& result) {
  Register address = result.reg;
  if (!result.is_address) {
    address = out_.value({Op::kAllocate, ir::kSolelyOwned});
    out_.raw_store(address, result.reg);
  }
  if (!result.type->isVoidType()) out_.raw_store(out_.variable(0), address);
}

ir::Function Translator::function_thunk(const clang::FunctionDecl& function) {
  parameter();
  Invocation invocation{&function, std::nullopt, {}, function.getReturnType()};
  if (has_receiver(function)) {
    const auto& method = cast<clang::CXXMethodDecl>(function);
    invocation.receiver = Operand{out_.raw_load(parameter()), type_of(*method.getParent()), true};
    if (method.isVirtual()) invocation.flags = ir::kVirtual;
  }
  for (const clang::ParmVarDecl* declared : function.parameters()) {
    invocation.arguments.push_back({out_.raw_load(parameter()), declared->getType().getNonReferenceType(), true});
  }
  invocation.arguments = adapted(function, invocation.arguments);
  return_address_of(result_of(invocation, call(invocation)));
  return finish();
}

ir::Function Translator::object_thunk(clang::QualType callable, const clang::FunctionProtoType* signature) {
  const Register wrapper = out_.raw_load(parameter());
  Operands arguments;
  for (unsigned i = 0; signature != nullptr && i < signature->getNumParams(); ++i) {
    arguments.push_back({out_.raw_load(parameter()), signature->getParamType(i).getNonReferenceType(), true});
  }
  return_address_of(invoke({out_.field(wrapper, ir::kShapeStep), callable, true}, arguments));
  return finish();
}

ir::Function Translator::deleter_thunk(clang::QualType deleter, clang::QualType pointer) {
  const Register object = out_.raw_load(parameter());
  run_deleter(object, deleter, pointer);
  return finish();
}

void Translator::run_deleter(Register holder, clang::QualType deleter, clang::QualType pointer) {
  invoke({out_.field(holder, ir::kShapeStep), deleter, true}, {{out_.field(holder, ir::kOwnedStep), pointer, true}});
}

ir::Function Translator::destructor_thunk(clang::QualType type, bool is_virtual) {
  const Register object = out_.raw_load(parameter());
  const Shape shape = shape_of(type);
  if (type->isArrayType() || (has_elements(shape) && !element_of(type).isNull())) {
    // How many elements are destroyed depends on the size.
    const BlockId some = out_.new_block();
    const BlockId done = out_.new_block();
    out_.terminate({Op::kBranch, 0, 0, out_.raw_load(out_.field(object, ir::kShapeStep))}, {some, done});
    out_.enter(some);
    destroy(out_.field(object, ir::kElementStep), element_of(type), false, 0);
    out_.enter(done);
  } else if (shape == Shape::kUnique || shape == Shape::kPointer) {
    const Register pointer = out_.raw_load(shape == Shape::kUnique ? out_.field(object, ir::kOwnedStep) : object);
    const BlockId some = out_.new_block();
    const BlockId done = out_.new_block();
    out_.terminate({Op::kBranch, 0, 0, pointer}, {some, done});
    out_.enter(some);
    const clang::QualType deleter = deleter_of(type);
    if (deleter.isNull()) {
      destroy(pointer, element_of(type), true, 0);
    } else {
      run_deleter(object, deleter, unit_.context.getPointerType(element_of(type)));
    }
    out_.enter(done);
  } else if (shape != Shape::kNotLibrary) {
    unsigned index = 0;
    for (const clang::QualType part : type_arguments(type)) {
      const ir::SymbolId step =
          shape == Shape::kTuple ? symbols_.tuple_member(index++) : ir::SymbolId{ir::kElementStep};
      destroy(out_.field(object, step), part, false, 0);
    }
  } else {
    const clang::CXXDestructorDecl* destructor = type->getAsCXXRecordDecl()->getDestructor();
    call({destructor,
          Operand{object, type, true},
          {},
          unit_.context.VoidTy,
          0,
          is_virtual && destructor->isVirtual() ? ir::kVirtual : 0U});
  }
  return finish();
}

}  // namespace sluice::frontend
