// The free functions of the standard library, algorithms aside.
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

bool keeps_elements(clang::QualType view) {
  const llvm::StringRef name = identifier_of(*view->getAsRecordDecl());
  if (is_one_of(name, {"ref_view", "owning_view", "span"})) return true;
  return is_one_of(name,
                   {"filter_view", "take_view", "drop_view", "take_while_view", "drop_while_view", "reverse_view"}) &&
         shape_of(type_arguments(view).front()) == Shape::kView && keeps_elements(type_arguments(view).front());
}

}  // namespace

std::optional<Register> Translator::library_function(const Invocation& invocation) {
  const clang::FunctionDecl& callee = *invocation.callee;
  const Operands& arguments = invocation.arguments;
  const clang::QualType result = invocation.result_type;
  const llvm::StringRef name = identifier_of(callee);
  if (is_one_of(name, {"make_unique", "make_shared", "allocate_shared"})) {
    const bool is_unique = name == "make_unique";
    const Register object = out_.value({Op::kAllocate, is_unique ? ir::kSolelyOwned : 0U});
    if (!type_arguments(result)[0]->isArrayType()) {
      out_.raw_store(object, make(type_arguments(result)[0],
                                  {arguments.begin() + (name == "allocate_shared" ? 1 : 0), arguments.end()}));
    }
    return is_unique ? out_.with(kNothing, ir::kOwnedStep, object) : object;
  }
  if (name == "current_exception") return out_.combine({current_exception()});
  if (arguments.empty()) return std::nullopt;
  const Operand& first = arguments[0];

  // An adaptor that only selects or reorders leads to the same elements, and reads none of them itself.
  if (callee.getOverloadedOperator() == clang::OO_Pipe && shape_of(result) == Shape::kView && keeps_elements(result)) {
    return out_.chosen(pointer_in(first), out_.combine({read(arguments.back())}));
  }
  if (callee.isOverloadedOperator()) {
    // Comparing or moving a pointer does not look at what it points to.
    const auto is_shallow = [](const Operand& side) {
      const Shape shape = shape_of(side.type);
      return shape == Shape::kPointer || shape == Shape::kUnique || side.type->isNullPtrType() ||
             side.type->isIntegerType();
    };
    const auto is_empty_state = [](const Operand& side) {
      return side.type->isRecordType() && identifier_of(*side.type->getAsRecordDecl()) == "nullopt_t";
    };
    if (llvm::any_of(arguments, is_empty_state))
      return out_.combine({pointer_in(arguments[is_empty_state(first) ? 1 : 0])});
    if (!llvm::all_of(arguments, is_shallow)) return std::nullopt;
    const Register left = pointer_in(first);
    const Register right = pointer_in(arguments.back());
    if (!is_pointer_like(result)) return out_.combine({left, right});
    return is_pointer_like(first.type) ? out_.offset(left, right) : out_.offset(right, left);
  }
  if (arguments.size() == 1 &&
      is_one_of(name, {"move", "forward", "as_const", "move_if_noexcept", "addressof", "__addressof"}))
    return first.reg;
  if (is_one_of(name, {"ref", "cref", "back_inserter", "front_inserter", "inserter"})) {
    return shape_of(first.type) == Shape::kReference ? read(first) : first.reg;
  }
  if (is_one_of(name,
                {"static_pointer_cast", "const_pointer_cast", "make_move_iterator", "make_reverse_iterator", "mem_fn"}))
    return read(first);
  if (name == "dynamic_pointer_cast") {
    const Register pointer = read(first);
    return out_.chosen(pointer, out_.raw_load(out_.field(pointer, ir::kClassStep)));
  }
  if (is_one_of(name, {"make_pair", "make_tuple", "make_optional", "make_any", "tie", "forward_as_tuple", "bind"})) {
    return make_library_object(result, arguments);
  }
  if (is_one_of(name, {"next", "prev"})) return out_.offset(read(first), read(arguments.back()));
  if (name == "distance") return out_.combine({read(first), read(arguments.back())});
  if (name == "advance") {
    store(first.reg, out_.offset(read(first), read(arguments.back())), first.type, site_of(first));
    return kNothing;
  }
  if (name == "swap" || name == "iter_swap") {
    const auto side = [&](const Operand& given) {
      return name == "swap" ? given : Operand{read(given), element_of(given.type), true};
    };
    swap_objects(side(first), side(arguments.back()));
    return kNothing;
  }
  if (name == "exchange") {
    const Register before = read(first);
    assign(first, arguments.back());
    return before;
  }
  if (is_one_of(name, {"begin", "end", "cbegin", "cend", "rbegin", "rend", "data", "size", "ssize", "empty"})) {
    if (shape_of(first.type) == Shape::kNotLibrary && !first.type->isArrayType()) return std::nullopt;
    const Register pointer = out_.offset(pointer_in(first), kNothing);
    return is_pointer_like(result) ? pointer
                                   : out_.combine({shape_of(first.type) == Shape::kText ? read(first) : pointer});
  }
  if (is_one_of(name, {"min", "max", "clamp"}) && result->isReferenceType()) return select_one(invocation);
  if (is_one_of(name, {"stoi", "stol", "stoll", "stoul", "stoull", "stof", "stod", "stold"})) {
    const Register number = opaque_call(invocation);
    for (const char* type : {"invalid_argument", "out_of_range"})
      may_fail(number, symbols_.standard_exception(type), site_);
    return number;
  }
  if (is_one_of(name, {"rethrow_exception", "throw_with_nested"})) {
    out_.terminate({Op::kThrow, 0, 0, inspect(first, true), 0, ir::kUnknownException, 0, site_}, {unwind_target()});
    return kNothing;
  }
  std::optional<Register> modelled = library_get(invocation, name);
  if (!modelled) modelled = library_invoker(invocation, name);
  return modelled ? modelled : algorithm(invocation, name);
}

// For min, max and clamp.
Register Translator::select_one(const Invocation& invocation) {
  Operands candidates = invocation.arguments;
  const std::optional<Operand> comparator =
      is_callable(candidates.back()) ? std::optional(candidates.back()) : std::nullopt;
  if (comparator) candidates.pop_back();
  // Reading a field through the result would count as a second access, so only locals are handed over themselves.
  if (!comparator && !candidates[0].type->isRecordType()) {
    const std::vector<Register> values = inspect_arguments(invocation, true);
    std::vector<Register> places{address_of({out_.merge(values), candidates[0].type})};
    for (const Operand& candidate : candidates) {
      const auto* named =
          candidate.expr != nullptr ? dyn_cast<clang::DeclRefExpr>(candidate.expr->IgnoreParenImpCasts()) : nullptr;
      const bool is_local = named != nullptr && variables_.count(named->getDecl()) != 0 &&
                            !named->getDecl()->getType()->isReferenceType();
      if (is_local) places.push_back(candidate.reg);
    }
    return out_.chosen(out_.merge(places), out_.combine(values));
  }
  std::vector<Register> addresses;
  std::vector<Register> verdicts;
  for (const Operand& candidate : candidates) {
    addresses.push_back(candidate.reg);
    if (&candidate == candidates.data()) continue;
    const Operands pair{candidates[0], candidate};
    verdicts.push_back(comparator ? read(invoke(*comparator, pair)) : compare_elements(pair, clang::OO_Less));
  }
  return out_.chosen(out_.merge(addresses), out_.combine(verdicts));
}

std::optional<Register> Translator::library_get(const Invocation& invocation, llvm::StringRef name) {
  if (!is_one_of(name, {"get", "get_if", "any_cast", "holds_alternative"})) return std::nullopt;
  Operand whole = invocation.arguments[0];
  const bool takes_pointer = whole.type->isPointerType();
  if (takes_pointer) whole = {whole.reg, element_of(whole.type), true, whole.expr};
  const Shape shape = shape_of(whole.type);
  if (shape == Shape::kTuple) {
    const clang::TemplateArgument& selector = invocation.callee->getTemplateSpecializationArgs()->get(0);
    const std::vector<clang::QualType> types = tuple_types(whole.type);
    const auto is_selected = [&](clang::QualType type) { return is_same_class(type, selector.getAsType()); };
    const auto index = selector.getKind() == clang::TemplateArgument::Integral
                           ? selector.getAsIntegral().getLimitedValue()
                           : static_cast<std::uint64_t>(llvm::find_if(types, is_selected) - types.begin());
    return tuple_member(whole, static_cast<unsigned>(index)).reg;
  }
  if (!has_elements(shape)) return std::nullopt;
  const Register pointer = element_pointer(whole, kNothing);
  if (name == "holds_alternative") return out_.combine({pointer});
  if (shape == Shape::kOptional && !takes_pointer) {
    may_fail(out_.combine({pointer}),
             symbols_.standard_exception(name == "get" ? "bad_variant_access" : "bad_any_cast"), site_);
  }
  return invocation.result_type->isReferenceType() || takes_pointer ? pointer
                                                                    : load(pointer, invocation.result_type, site_);
}

std::optional<Register> Translator::library_invoker(const Invocation& invocation, llvm::StringRef name) {
  if (!is_one_of(name, {"invoke", "apply", "visit", "async"})) return std::nullopt;
  Operands arguments = invocation.arguments;

  if (arguments[0].type->isEnumeralType()) arguments.erase(arguments.begin());
  const Operand callable = arguments[0];
  arguments.erase(arguments.begin());
  const clang::QualType type = invocation.result_type;
  const auto value_of = [&](const Operand& result) {
    return type->isVoidType() || result.type->isVoidType() ? kNothing
           : type->isReferenceType()                       ? address_of(result)
                                                           : read(result);
  };
  if (name == "apply" && shape_of(arguments[0].type) == Shape::kTuple) {
    const Operand tuple{address_of(arguments[0]), arguments[0].type, true};
    arguments.clear();
    for (unsigned i = 0; i < tuple_types(tuple.type).size(); ++i) arguments.push_back(tuple_member(tuple, i));
  }
  if (name != "visit") return value_of(invoke(callable, arguments));

  // One call for each alternative of the first variant; the types of any others are left open.
  const std::vector<clang::QualType> alternatives = type_arguments(arguments[0].type);
  std::vector<Register> choices;
  for (Operand& variant : arguments) {
    variant = {element_pointer(variant, kNothing), unit_.context.IntTy, true, variant.expr};
    choices.push_back(variant.reg);
  }
  const Register result = temporary();
  const BlockId after = out_.new_block();
  std::vector<BlockId> blocks;
  for (std::size_t i = 0; i < alternatives.size(); ++i) blocks.push_back(out_.new_block());
  if (blocks.empty()) return std::nullopt;
  out_.terminate({Op::kBranch, 0, 0, out_.combine(choices), 0, 0, 0, site_}, blocks);
  for (std::size_t i = 0; i < alternatives.size(); ++i) {
    out_.enter(blocks[i]);
    arguments[0].type = alternatives[i];
    out_.raw_store(result, value_of(invoke(callable, arguments)));
    out_.jump(after);
  }
  out_.enter(after);
  return out_.raw_load(result);
}

}  // namespace sluice::frontend
