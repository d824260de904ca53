// Calls of functions whose body is out of sight: the arguments and the pc flow to the result and to all that they
// can modify.
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

// In a template, `T&&` binds to a variable that it has no mind to change.
bool is_forwarding(const clang::FunctionDecl& callee, unsigned index) {
  const clang::FunctionTemplateDecl* pattern = callee.getPrimaryTemplate();
  if (pattern == nullptr || pattern->getTemplatedDecl()->getNumParams() == 0) return false;
  const clang::FunctionDecl& declared = *pattern->getTemplatedDecl();
  const clang::QualType type =
      declared.getParamDecl(std::min(index, declared.getNumParams() - 1))->getType().getNonPackExpansionType();
  return type->isRValueReferenceType() && type.getNonReferenceType()->getAs<clang::TemplateTypeParmType>() != nullptr;
}

// What a data-access function can fill in, as opposed to the connection that it reads from.
bool is_plain_data(clang::QualType type) {
  const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (record == nullptr || is_in_standard_library(*record)) return true;
  if (!record->hasDefinition() || record->isEmpty() || record->isAbstract()) return false;
  return record->hasSimpleCopyConstructor() ||
         llvm::any_of(record->ctors(), [](const clang::CXXConstructorDecl* constructor) {
           return constructor->isCopyConstructor() && !constructor->isDeleted() &&
                  constructor->getAccess() == clang::AS_public;
         });
}

// Before it became a pointer to void.
clang::QualType pointee_of(const Operand& pointer) {
  const clang::QualType pointee = element_of(pointer.type);
  if (pointee.isNull() || !pointee->isVoidType() || pointer.expr == nullptr) return pointee;
  const clang::QualType written = element_of(pointer.expr->IgnoreParenCasts()->getType());
  return written.isNull() ? pointee : written;
}

}  // namespace

// All that a function can learn from the operand. With `reads_fields`, labelled fields inside it are accessed too.
Register Translator::inspect(const Operand& source, bool reads_fields) {
  if (source.type->isFunctionType()) return source.reg;
  if (unit_.is_handle(source.type)) return source.is_address ? out_.combine({source.reg}) : kNothing;
  const auto look_at = [&](Register address, clang::QualType type) {
    if (reads_fields && !type.isNull()) return load(address, type, site_of(source), ir::kDeep);
    return out_.value(
        {Op::kLoad, unit_.may_hold_pointers(type) ? ir::kDeep : ir::kScalar, 0, address, 0, 0, 0, site_of(source)});
  };
  if (!is_pointer_like(source.type) && shape_of(source.type) != Shape::kUnique) {
    return source.is_address || unit_.may_hold_pointers(source.type) ? look_at(address_of(source), source.type)
                                                                     : source.reg;
  }
  const Register pointer = pointer_in(source);
  if (!pointee_of(source).isNull() && unit_.is_handle(pointee_of(source))) return out_.combine({pointer});
  return out_.chosen(pointer, look_at(pointer, pointee_of(source)));
}

// One entry for each argument, and then one for the receiver.
std::vector<Register> Translator::inspect_arguments(const Invocation& invocation, bool reads_fields,
                                                    bool skips_outputs) {
  std::vector<Register> contents;
  std::vector<ir::Builder::Mark> boundaries{out_.mark()};
  for (std::size_t i = 0; i < invocation.arguments.size(); ++i) {
    const Operand& argument = invocation.arguments[i];
    const bool is_output = skips_outputs && i < invocation.callee->getNumParams() &&
                           !invocation.callee->getParamDecl(i)->getType()->isRValueReferenceType() &&
                           (argument.is_address ? invocation.callee->getParamDecl(i)->getType()->isLValueReferenceType()
                                                : argument.type->isPointerType()) &&
                           !(argument.is_address ? invocation.callee->getParamDecl(i)->getType().getNonReferenceType()
                                                 : element_of(argument.type))
                                .isConstQualified();
    // A snapshot's labels go wherever it goes, since reading it is no access.
    const clang::CXXRecordDecl* record = argument.type->getPointeeCXXRecordDecl() != nullptr
                                             ? argument.type->getPointeeCXXRecordDecl()
                                             : argument.type->getAsCXXRecordDecl();
    const bool is_snapshot = record != nullptr && unit_.marks.of(*record).has(Mark::kSnapshot) &&
                             unit_.marks.of(*invocation.callee).given.empty();
    contents.push_back(is_output || is_callable(argument) ? kNothing : inspect(argument, reads_fields || is_snapshot));
    boundaries.push_back(out_.mark());
  }
  out_.leave_unordered(boundaries);
  if (!invocation.receiver || isa<clang::CXXConstructorDecl>(invocation.callee)) return contents;
  const Operand& receiver = *invocation.receiver;
  const bool is_primitive = unit_.marks.of(*invocation.callee).is_primitive();
  contents.push_back(is_primitive ? out_.raw_load(receiver.reg)
                                  : inspect(receiver, reads_fields && !unit_.is_users_own(*invocation.callee)));
  return contents;
}

// The object that the callee can change through the argument at `index`, or through the receiver after the last.
std::optional<Operand> Translator::modifiable(const Invocation& invocation, std::size_t index) {
  const clang::FunctionDecl& callee = *invocation.callee;
  if (callee.hasAttr<clang::PureAttr>() || callee.hasAttr<clang::ConstAttr>()) return std::nullopt;
  const bool is_receiver = index == invocation.arguments.size();
  Operand object = is_receiver ? *invocation.receiver : invocation.arguments[index];
  // The library's methods and operators only read through what they are given; an algorithm with no model may write.
  const bool may_write_through =
      !is_in_standard_library(callee) ||
      (!isa<clang::CXXMethodDecl>(callee) && !callee.isOverloadedOperator() && shape_of(object.type) != Shape::kUnique);
  bool is_changed = is_receiver && !cast<clang::CXXMethodDecl>(callee).isConst();
  if (!is_receiver && index < callee.getNumParams()) {
    const clang::QualType declared = callee.getParamDecl(index)->getType();
    const bool is_stream = index == 0 && callee.isOverloadedOperator() && shape_of(object.type) == Shape::kOpaque;
    is_changed = declared->isReferenceType() && !declared.getNonReferenceType().isConstQualified() &&
                 (is_stream || unit_.is_users_own(callee) || !is_forwarding(callee, index));
  }
  const bool follows_pointer =
      object.type->isObjectPointerType() ||
      (may_write_through && (is_pointer(shape_of(object.type)) || shape_of(object.type) == Shape::kUnique));
  if (!is_changed && follows_pointer && !element_of(object.type).isNull() &&
      !element_of(object.type).isConstQualified() &&
      !(shape_of(object.type) == Shape::kView && element_of(object.type)->isAnyCharacterType())) {
    object = {pointer_in(object), pointee_of(object), true, object.expr};
    is_changed = true;
  }
  if (!is_changed || is_callable(object) || object.type->isFunctionType() || unit_.is_handle(object.type))
    return std::nullopt;
  if (unit_.marks.of(callee).is_primitive() && !is_plain_data(object.type)) return std::nullopt;
  return object;
}

Register Translator::opaque_call(const Invocation& invocation) {
  const clang::FunctionDecl& callee = *invocation.callee;
  const Marks& marks = unit_.marks.of(callee);
  const bool is_own = unit_.is_users_own(callee);
  const bool is_output = marks.has(Mark::kOutput);
  const bool is_guard = invocation.receiver &&
                        unit_.is_transaction_class(cast<clang::CXXMethodDecl>(callee).getParent()) &&
                        (isa<clang::CXXConstructorDecl>(callee) || isa<clang::CXXDestructorDecl>(callee));
  // sluice-bounds sees to it that the user's own functions touch no labelled field unannounced.
  const bool reads_fields = marks.bounds().empty() && (is_output || !is_own);
  const std::vector<Register> contents = inspect_arguments(invocation, reads_fields);
  const Scope scope = open_scope();
  if (marks.has(Mark::kTransaction)) begin_transaction(true, invocation.site);
  if (is_own || !marks.given.empty() || !unit_.sites.is_in_system_header(callee) || has_labelled_parameter(callee)) {
    check_call(invocation, contents, false);
  }
  Register inputs = out_.combine(contents);
  inputs = out_.combine({inputs, call_back(invocation, inputs)});
  if (!cannot_throw(callee) && !is_output && !is_guard && !is_in_standard_library(callee) &&
      callee.getBuiltinID() == 0 && (is_own || !callee.isExternC())) {
    may_fail(inputs, is_own ? ir::kOwnFailure : ir::kForeignFailure, invocation.site);
  }
  close_scope(scope);

  if (callee.isExternC() && !is_output && !callee.hasAttr<clang::PureAttr>() && !callee.hasAttr<clang::ConstAttr>()) {
    out_.raw_store(out_.value({Op::kGlobal, 0, 0, 0, 0, ir::kErrno}), inputs, ir::kWeak);
  }

  // An object may keep the pointers that it is given.
  std::vector<Register> kept{inputs};
  for (std::size_t i = 0; i < invocation.arguments.size(); ++i) {
    const Operand& argument = invocation.arguments[i];
    if (is_pointer_like(argument.type) && !unit_.is_handle(element_of(argument.type))) kept.push_back(contents[i]);
  }
  for (std::size_t i = 0; i < invocation.arguments.size() + (invocation.receiver ? 1 : 0); ++i) {
    const bool is_receiver = i == invocation.arguments.size();
    if (is_receiver && isa<clang::CXXConstructorDecl>(callee)) {
      const clang::QualType type = invocation.receiver->type;
      const Register state =
          is_guard ? kNothing : out_.combine(kept, unit_.may_hold_pointers(type) ? ir::kKeepsPointers : 0U);
      out_.effect({Op::kStore, ir::kWeak | ir::kInitialises, 0, invocation.receiver->reg,
                   out_.merge({state, unknown_object(type, state)}), 0, 0, invocation.site});
      continue;
    }
    const std::optional<Operand> object = is_output && is_receiver ? std::nullopt : modifiable(invocation, i);
    const auto* selector =
        object && object->expr != nullptr ? dyn_cast<clang::MemberExpr>(object->expr->IgnoreParenImpCasts()) : nullptr;
    const bool is_labelled_field = selector != nullptr && !unit_.marks.of(*selector->getMemberDecl()).label().empty();
    if (!object || (!reads_fields && !is_labelled_field && unit_.is_wholly_labelled(object->type))) continue;
    Register value =
        is_receiver && unit_.may_hold_pointers(object->type) ? out_.combine(kept, ir::kKeepsPointers) : inputs;
    if (callee.getReturnType()->isVoidType() && marks.has(Mark::kReaders) && !is_output) {
      value = out_.chosen(value, label_of(symbols_.function(callee), owner_in(invocation), invocation.site));
    }
    if (object->type->isPointerType()) value = unknown_object(object->type, value);
    store(object->reg, value, reads_fields && !is_output ? object->type : clang::QualType(), site_of(*object),
          ir::kWeak);
  }
  for (const Operand& argument : invocation.arguments) {
    if (!is_output) modify_through_members(argument, inputs);
  }
  if (has_labelled_parameter(callee)) label_outputs(invocation, kNothing, owner_in(invocation));
  return opaque_result(invocation, inputs);
}

// A struct of pointers, such as an iovec, passes on the right to write through them, even if it is const itself.
void Translator::modify_through_members(const Operand& argument, Register value) {
  const clang::QualType type = argument.type->isPointerType() ? element_of(argument.type) : argument.type;
  const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (record == nullptr || !record->hasDefinition() || !record->isAggregate() || is_in_standard_library(*record))
    return;
  for (const clang::FieldDecl* field : record->fields()) {
    const clang::QualType pointee = field->getType()->getPointeeType();
    if (pointee.isNull() || pointee.isConstQualified() || pointee->isFunctionType() || unit_.is_handle(pointee) ||
        unit_.is_wholly_labelled(pointee))
      continue;
    const Register object = argument.type->isPointerType() ? read(argument) : address_of(argument);
    store(out_.raw_load(field_address(object, *field)), value, {}, site_of(argument), ir::kWeak);
  }
}

bool Translator::has_labelled_parameter(const clang::FunctionDecl& callee) {
  return llvm::any_of(callee.parameters(),
                      [&](const clang::ParmVarDecl* p) { return !unit_.marks.of(*p).label().empty(); });
}

Register Translator::opaque_result(const Invocation& invocation, Register inputs) {
  const clang::QualType type = invocation.result_type;
  if (type->isVoidType()) return kNothing;
  if (!unit_.may_hold_pointers(type)) return inputs;
  const clang::QualType pointee = type->isReferenceType() ? type.getNonReferenceType() : element_of(type);
  const Operand* first = invocation.receiver            ? &*invocation.receiver
                         : invocation.arguments.empty() ? nullptr
                                                        : invocation.arguments.data();
  // As with streams and builders, it hands back the object that it worked on.
  const bool is_chained =
      first != nullptr && first->is_address && type->isReferenceType() &&
      ((is_same_class(pointee, first->type) && (invocation.receiver || invocation.callee->isOverloadedOperator())) ||
       (shape_of(pointee) == Shape::kOpaque && shape_of(first->type) == Shape::kOpaque));
  if (is_chained) return first->reg;

  std::vector<Register> alternatives{unknown_object(type, inputs)};
  const bool is_single_pointer = type->isReferenceType() || is_pointer_like(type);
  for (const Operand& argument : invocation.arguments) {
    if (is_single_pointer && argument.is_address && is_same_class(pointee, argument.type))
      alternatives.push_back(argument.reg);
    if (is_pointer_like(argument.type) &&
        (!is_single_pointer || is_same_class(pointee, element_of(argument.type)) || shape_of(type) == Shape::kView)) {
      alternatives.push_back(argument.is_address ? out_.raw_load(argument.reg) : argument.reg);
    } else if (shape_of(type) == Shape::kView && has_elements(shape_of(argument.type))) {
      alternatives.push_back(out_.field(address_of(argument), ir::kElementStep));
    }
  }
  if (invocation.receiver && is_single_pointer && !unit_.is_handle(invocation.receiver->type) &&
      !unit_.has_labelled_parts(pointee) && !unit_.is_wholly_labelled(invocation.receiver->type)) {
    alternatives.push_back(out_.field(invocation.receiver->reg, ir::kElementStep));
  }
  return out_.merge(alternatives);
}

// The callee may run its callable arguments any number of times, as its inputs decide. Returns what they return.
Register Translator::call_back(const Invocation& invocation, Register inputs) {
  Operands callables;
  llvm::copy_if(invocation.arguments, std::back_inserter(callables), [&](const Operand& argument) {
    const auto* named =
        argument.expr != nullptr ? dyn_cast<clang::DeclRefExpr>(argument.expr->IgnoreParenImpCasts()) : nullptr;
    return is_callable(argument) && (named == nullptr || !is_in_standard_library(*named->getDecl()));
  });
  if (callables.empty()) return kNothing;
  const Register results = temporary();
  const BlockId head = out_.new_block();
  const BlockId body = out_.new_block();
  const BlockId after = out_.new_block();
  out_.enter(head);
  out_.terminate({Op::kBranch, 0, 0, inputs, 0, 0, 0, invocation.site}, {body, after});
  out_.enter(body);
  for (const Operand& callable : callables) {
    const Operand result = invoke(callable, guessed_arguments(callable, invocation, inputs));
    if (!result.type->isVoidType()) out_.raw_store(results, out_.combine({read(result)}), ir::kWeak);
  }
  out_.jump(head);
  out_.enter(after);
  return out_.raw_load(results);
}

}  // namespace sluice::frontend
