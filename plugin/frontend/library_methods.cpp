// The methods of the standard library. One without a model here is treated like any function out of sight.
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

llvm::StringRef name_of(const clang::FunctionDecl& method) {
  if (isa<clang::CXXConversionDecl>(method)) return method.getReturnType()->isBooleanType() ? "bool" : "conversion";
  return method.isOverloadedOperator() ? clang::getOperatorSpelling(method.getOverloadedOperator())
                                       : identifier_of(method);
}

bool finds_an_end(llvm::StringRef name) {
  return is_one_of(name, {"begin", "end", "cbegin", "cend", "rbegin", "rend", "crbegin", "crend", "data", "c_str",
                          "front", "back", "top", "before_begin"});
}

bool asks_size(llvm::StringRef name) {
  return is_one_of(name, {"size", "length", "empty", "max_size", "has_value", "bool", "index", "size_bytes",
                          "use_count", "expired"});
}

}  // namespace

std::optional<Register> Translator::library_method(const Invocation& invocation) {
  const Operand& object = *invocation.receiver;
  const Operands& arguments = invocation.arguments;
  const Shape shape = shape_of(object.type);
  const llvm::StringRef name = name_of(*invocation.callee);
  if (name == "()") {
    const auto* record = object.type->getAsCXXRecordDecl();
    // The algorithms of std::ranges are objects.
    if (record != nullptr && plain_name(*record).rfind("std::ranges::", 0) == 0 && object.expr != nullptr) {
      const auto* named = dyn_cast<clang::DeclRefExpr>(object.expr->IgnoreParenImpCasts());
      return named != nullptr ? algorithm(invocation, identifier_of(*named->getDecl())) : std::nullopt;
    }
    if (shape == Shape::kOpaque && identifier_of(*record) != "_Mem_fn") return std::nullopt;
    const Operand result = invoke(object, arguments);
    if (invocation.result_type->isVoidType()) return kNothing;
    return invocation.result_type->isReferenceType() ? address_of(result)
           : result.is_address                       ? out_.value({Op::kLoad, 0, 0, result.reg, 0, 0, 0, site_})
                                                     : result.reg;
  }
  if (name == "=" && !(shape == Shape::kReference && arguments[0].type->isBooleanType()) && shape != Shape::kInserter) {
    assign(object, arguments[0]);
    return object.reg;
  }
  if (name == "swap" && arguments.size() == 1) {
    swap_objects(object, arguments[0]);
    return kNothing;
  }
  if (is_pointer(shape) || shape == Shape::kUnique) return pointer_method(invocation, name);
  if (has_elements(shape) || shape == Shape::kText) {
    const std::optional<Register> result = container_accessor(invocation, name);
    return result ? result : container_mutator(invocation, name);
  }
  if (name == "bool" && shape == Shape::kFunction) return out_.combine({out_.member(read(object), ir::kCodeStep)});
  // Whoever waits for a lock learns only when it comes, and timing is out of scope.
  if (is_one_of(name, {"lock", "unlock", "lock_shared", "unlock_shared", "notify_one", "notify_all", "join", "detach"}))
    return kNothing;
  if (name == "shared_from_this" || name == "weak_from_this") return object.reg;
  if (name == "store" && !arguments.empty()) {
    store(object.reg, read(arguments[0]), object.type, site_of(object));
    return kNothing;
  }
  if (name == "str" && arguments.size() == 1) {
    store(object.reg, inspect(arguments[0], true), object.type, site_of(object));
    return kNothing;
  }
  return std::nullopt;
}

std::optional<Register> Translator::container_accessor(const Invocation& invocation, llvm::StringRef name) {
  const Operand& container = *invocation.receiver;
  const Shape shape = shape_of(container.type);
  const auto size = [&] {
    return load(shape == Shape::kText ? container.reg : out_.field(container.reg, ir::kShapeStep), unit_.context.IntTy,
                site_of(container));
  };
  const auto key = [&] {
    return is_pointer_like(invocation.arguments[0].type) && shape != Shape::kSequence &&
                   !is_pointer_like(type_arguments(container.type)[0])
               ? inspect(invocation.arguments[0], true)
               : read(invocation.arguments[0]);
  };
  // The capacity is kept apart from the size, in a member that a container has no other use for.
  if (is_one_of(name, {"capacity", "bucket_count"}))
    return out_.combine({size(), out_.raw_load(out_.field(container.reg, ir::kClassStep))});
  if (is_one_of(name, {"reserve", "shrink_to_fit", "rehash"})) {
    const Register wanted = invocation.arguments.empty() ? kNothing : read(invocation.arguments[0]);
    if (shape != Shape::kText)
      store(out_.field(container.reg, ir::kClassStep), wanted, unit_.context.IntTy, site_of(container), ir::kWeak);
    return kNothing;
  }
  if (asks_size(name)) return size();
  if (is_one_of(name, {"substr", "erase", "insert", "replace", "compare"}) && shape == Shape::kText &&
      !invocation.arguments.empty() && invocation.arguments[0].type->isIntegerType()) {
    // Only a position past the end throws, and 0 never is.
    const auto* literal = invocation.arguments[0].expr != nullptr
                              ? dyn_cast<clang::IntegerLiteral>(invocation.arguments[0].expr->IgnoreParenImpCasts())
                              : nullptr;
    if (literal == nullptr || literal->getValue() != 0)
      may_fail(out_.combine({size(), invocation.arguments[0].reg}), ir::kOwnFailure, site_);
  }
  if (finds_an_end(name) || is_one_of(name, {"*", "->", "conversion"})) {
    const Register pointer =
        element_pointer(container, out_.value({Op::kConstant, 0, 0, 0, 0, 0, Unit::constant_number(name)}));
    // A view or an iterator of a string knows its length from now on.
    const bool knows_length = shape == Shape::kText && !is_one_of(name, {"data", "c_str", "conversion"});
    return deliver(invocation, knows_length ? out_.chosen(pointer, size()) : pointer);
  }
  if (name == "value") {
    may_fail(size(), symbols_.standard_exception("bad_optional_access"), site_);
    return deliver(invocation, element_pointer(container, kNothing));
  }
  if (name == "value_or") {
    const Register fallback = make(invocation.result_type, invocation.arguments);
    return out_.merge(
        {load(element_pointer(container, kNothing), invocation.result_type, site_of(container)), fallback});
  }
  if (shape != Shape::kText && is_one_of(name, {"count", "contains"}))
    return out_.combine({order_of(container, key()), size()});
  const bool is_search =
      shape != Shape::kText && is_one_of(name, {"find", "lower_bound", "upper_bound", "equal_range"});
  if (!is_search && name != "[]" && name != "at") return std::nullopt;

  const Register given = key();
  const Register index =
      shape == Shape::kSet || shape == Shape::kMap ? out_.chosen(given, order_of(container, given)) : given;
  if (name == "at") may_fail(out_.combine({index, size()}), symbols_.standard_exception("out_of_range"), site_);
  if (name == "[]" && shape == Shape::kMap) {
    const Register entries = out_.field(container.reg, ir::kElementStep);
    store(out_.field(container.reg, ir::kShapeStep), out_.combine({index}), unit_.context.IntTy, site_of(container),
          ir::kWeak);
    out_.raw_store(out_.field(entries, symbols_.tuple_member(0)), index, ir::kWeak);
  }
  const Register pointer = element_pointer(container, index);
  return deliver(invocation,
                 shape == Shape::kMap && !is_search ? out_.field(pointer, symbols_.tuple_member(1)) : pointer);
}

std::optional<Register> Translator::container_mutator(const Invocation& invocation, llvm::StringRef name) {
  const Operand& container = *invocation.receiver;
  const Operands& arguments = invocation.arguments;
  const Shape shape = shape_of(container.type);
  const ir::SiteId site = site_of(container);
  const bool replaces = name == "assign" || (name == "emplace" && shape == Shape::kOptional);
  if (replaces || is_one_of(name, {"clear", "reset"})) {
    const Register value = replaces ? make_library_object(container.type, arguments) : kNothing;
    destroy(container.reg, container.type, false, site_);
    store(container.reg, value, unit_.may_hold_pointers(container.type) ? clang::QualType() : unit_.context.IntTy,
          site);
    return name == "emplace" ? element_pointer(container, kNothing) : container.reg;
  }
  if (shape == Shape::kText) return std::nullopt;
  if (name == "fill") {
    store(out_.field(container.reg, ir::kElementStep), read(arguments[0]), element_of(container.type), site);
    return kNothing;
  }
  if (name.contains("emplace") || name.contains("push") || name.contains("insert") || name == "resize") {
    add_elements(container, arguments, name.contains("emplace") || name.contains("push"));
    return invocation.result_type->isVoidType() ? kNothing : deliver(invocation, element_pointer(container, kNothing));
  }
  if (!name.contains("pop") && !name.contains("erase")) return std::nullopt;
  std::vector<Register> layout;
  for (const Operand& argument : arguments) layout.push_back(read(argument));
  destroy(container.reg, container.type, false, site_);
  // The elements after it move up, which writes their fields.
  if (name == "erase" && is_one_of(identifier_of(*container.type->getAsRecordDecl()), {"vector", "deque"}) &&
      unit_.has_labelled_parts(container.type)) {
    store(out_.field(container.reg, ir::kElementStep), kNothing, element_of(container.type), site, ir::kWeak);
  }
  const Register cell = out_.field(container.reg, ir::kShapeStep);
  layout.push_back(load(cell, unit_.context.IntTy, site));
  const Register after = out_.combine(layout);
  store(cell, after, unit_.context.IntTy, site, ir::kWeak);
  return is_pointer_like(invocation.result_type) ? element_pointer(container, kNothing) : after;
}

std::optional<Register> Translator::pointer_method(const Invocation& invocation, llvm::StringRef name) {
  const Operand& object = *invocation.receiver;
  const Operands& arguments = invocation.arguments;
  const Shape shape = shape_of(object.type);
  const auto argument = [&] { return arguments.empty() ? kNothing : read(arguments[0]); };
  if (shape == Shape::kInserter) {
    if (name == "=") add_elements({read(object), element_of(object.type), true}, arguments, true);
    return invocation.result_type->isReferenceType() ? object.reg : read(object);
  }
  if (shape == Shape::kReference && name == "bool") return load(read(object), unit_.context.BoolTy, site_);
  if (shape == Shape::kReference && name == "=") {
    store(read(object), argument(), unit_.context.BoolTy, site_);
    return object.reg;
  }
  if (name == "reset") {
    destroy(object.reg, object.type, false, site_);
    const Register value = make_library_object(object.type, arguments);
    const bool is_unique = shape == Shape::kUnique;
    store(is_unique ? out_.field(object.reg, ir::kOwnedStep) : object.reg,
          is_unique ? out_.member(value, ir::kOwnedStep) : value, object.type, site_of(object));
    return kNothing;
  }
  if (name == "release") {
    const Register pointer = pointer_in(object);
    store(out_.field(object.reg, ir::kOwnedStep), kNothing, object.type, site_of(object));
    return pointer;
  }
  if (is_one_of(name, {"use_count", "unique", "expired"}) && function_ != nullptr &&
      unit_.names_a_label(function_->getBody())) {
    lose_track(kNothing, "the count that the copies of this pointer share", site_, ir::kTouchesLabels);
  }
  if (asks_size(name)) {
    // The length of a view of text is that of the text.
    const bool is_text =
        shape == Shape::kView && !element_of(object.type).isNull() && element_of(object.type)->isAnyCharacterType();
    return out_.combine({is_text ? inspect(object, false) : pointer_in(object)});
  }
  if (is_one_of(name, {"*", "->", "get", "lock", "base", "conversion"})) return deliver(invocation, pointer_in(object));
  if (is_one_of(name, {"++", "--", "+=", "-=", "remove_prefix", "remove_suffix"})) {
    const Register before = read(object);
    store(object.reg, out_.offset(before, name == "++" || name == "--" ? kNothing : argument()), object.type,
          site_of(object));
    return invocation.result_type->isReferenceType() ? object.reg : before;
  }
  if (is_one_of(name, {"==", "!=", "<", "-"}) && !is_pointer_like(invocation.result_type) && shape != Shape::kView) {
    return out_.combine({pointer_in(object), argument()});
  }
  if (finds_an_end(name) || is_one_of(name, {"[]", "at", "+", "-", "subspan", "first", "last", "substr"})) {
    std::vector<Register> indices;
    for (const Operand& given : arguments) indices.push_back(read(given));
    Register pointer = out_.offset(pointer_in(object), indices.size() == 1 ? indices[0] : out_.combine(indices));
    if (name == "at") may_fail(pointer, symbols_.standard_exception("out_of_range"), site_);
    return deliver(invocation, pointer);
  }
  return std::nullopt;
}

}  // namespace sluice::frontend
