// Making, filling and assigning the objects of the standard library.
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

// Such as std::nullopt, std::in_place or an allocator.
bool is_tag(const Operand& argument) {
  const clang::CXXRecordDecl* record = argument.type->getAsCXXRecordDecl();
  return record != nullptr && record->hasDefinition() && record->isEmpty() && shape_of(argument.type) == Shape::kOpaque;
}

bool is_initialiser_list(clang::QualType type) {
  return shape_of(type) == Shape::kSequence && identifier_of(*type->getAsCXXRecordDecl()) == "initializer_list";
}

}  // namespace

Register Translator::pointer_in(const Operand& source) {
  const Shape shape = shape_of(source.type);
  if (shape == Shape::kUnique)
    return load(out_.field(address_of(source), ir::kOwnedStep), unit_.context.VoidPtrTy, site_of(source));
  if (source.type->isArrayType() || has_elements(shape) || shape == Shape::kText)
    return element_pointer(source, kNothing);
  return read(source);
}

// Which element an index or an iterator finds depends on the size and order too.
Register Translator::element_pointer(const Operand& container, Register index) {
  const Register object = address_of(container);
  const Shape shape = shape_of(container.type);
  Register pointer = out_.field(object, ir::kElementStep);
  if (shape != Shape::kOptional) pointer = out_.offset(pointer, index);
  if (container.type->isArrayType() || shape == Shape::kText) return pointer;
  return out_.chosen(pointer, load(out_.field(object, ir::kShapeStep), unit_.context.IntTy, site_of(container)));
}

Operand Translator::tuple_member(const Operand& tuple, unsigned index) {
  const clang::QualType type = tuple_types(tuple.type)[index];
  const Register address = out_.field(address_of(tuple), symbols_.tuple_member(index));
  return {type->isReferenceType() ? out_.raw_load(address) : address, type.getNonReferenceType(), true, tuple.expr};
}

Register Translator::make_library_object(clang::QualType type, const Operands& given) {
  Operands arguments;
  llvm::copy_if(given, std::back_inserter(arguments), [&](const Operand& argument) { return !is_tag(argument); });
  const Shape shape = shape_of(type);
  if (shape == Shape::kTuple || shape == Shape::kBound) arguments = given;
  if (arguments.empty()) return kNothing;
  const Operand& first = arguments[0];
  const bool is_same_shape = arguments.size() == 1 && shape_of(first.type) == shape && !is_initialiser_list(first.type);
  const bool is_copy = is_same_shape && (is_same_class(type, first.type) ||
                                         (shape != Shape::kTuple && !is_same_class(element_of(type), first.type)));
  if (is_copy) {
    const Register value = read(first);
    const clang::QualType element = has_elements(shape) ? element_of(type) : clang::QualType();
    const clang::CXXRecordDecl* record =
        element.isNull() || shape_of(element) != Shape::kNotLibrary ? nullptr : element->getAsCXXRecordDecl();
    const bool is_moved = first.expr != nullptr && !first.expr->isLValue();
    if (record != nullptr && record->hasDefinition() && record->hasUserDeclaredCopyConstructor() && !is_moved &&
        !unit_.has_labelled_parts(element)) {
      return out_.merge({value, out_.with(value, ir::kElementStep,
                                          make(element, {{element_pointer(first, kNothing), element, true}}))});
    }
    // Moving from an object changes it.
    if (first.expr != nullptr && first.expr->isXValue() && isa<clang::CallExpr>(first.expr->IgnoreParenImpCasts()) &&
        (!is_pointer(shape) || identifier_of(*type->getAsRecordDecl()) == "shared_ptr")) {
      store(first.reg, kNothing, unit_.context.IntTy, site_of(first), ir::kWeak);
    }
    return value;
  }

  std::vector<Register> parts;
  switch (shape) {
    case Shape::kFunction:
      return as_function(first, signature_of(type));
    case Shape::kUnique:
      return out_.with(out_.with(kNothing, ir::kOwnedStep, pointer_in(first)), ir::kShapeStep,
                       arguments.size() > 1 ? read(arguments[1]) : kNothing);
    case Shape::kReference:
    case Shape::kInserter:
      return address_of(first);
    case Shape::kPointer:
    case Shape::kView:
      for (const Operand& argument : arguments)
        parts.push_back(is_callable(argument) ? kNothing : pointer_in(argument));
      if (arguments.size() > 1 && is_callable(arguments[1])) run_deleter_later(first, arguments[1]);
      return out_.merge(parts);
    case Shape::kTuple:
    case Shape::kBound: {
      const std::vector<clang::QualType> types = tuple_types(type);
      const bool is_converted = is_same_shape && tuple_types(first.type).size() == types.size();
      if (!is_converted && arguments.size() != types.size()) break;
      Register tuple = kNothing;
      for (unsigned i = 0; i < types.size(); ++i) {
        tuple = out_.with(tuple, symbols_.tuple_member(i),
                          make(types[i], {is_converted ? tuple_member(first, i) : arguments[i]}));
      }
      return tuple;
    }
    case Shape::kOpaque:
      if (is_one_of(identifier_of(*type->getAsCXXRecordDecl()), {"thread", "jthread"})) {
        invoke(first, {arguments.begin() + 1, arguments.end()});
        return kNothing;
      }
      break;
    case Shape::kText:
      break;
    default: {
      const Operand container{temporary(), type, true};
      add_elements(container, arguments, shape == Shape::kOptional);
      return out_.raw_load(container.reg);
    }
  }
  std::vector<ir::Builder::Mark> boundaries{out_.mark()};
  for (const Operand& argument : arguments) {
    parts.push_back(inspect(argument, true));
    boundaries.push_back(out_.mark());
  }
  out_.leave_unordered(boundaries);
  return out_.combine(parts, unit_.may_hold_pointers(type) ? ir::kKeepsPointers : 0U);
}

// The last copy of a shared pointer runs the deleter, and which that is cannot be told. For a local it is taken to be
// the local itself, as in a scope guard; otherwise the deleter is run at once, so that its effects are seen at least.
void Translator::run_deleter_later(const Operand& pointer, const Operand& deleter) {
  const clang::QualType type =
      deleter.type->isFunctionType() ? unit_.context.getPointerType(deleter.type) : deleter.type;
  const Register pair = out_.variable(out_.add_variable());
  out_.raw_store(pair,
                 out_.with(out_.with(kNothing, ir::kOwnedStep, pointer_in(pointer)), ir::kShapeStep, read(deleter)));
  const ir::SymbolId thunk = unit_.deleter_thunk(type, pointer.type);
  if (is_initialising_local_) {
    extended_temporaries_.push_back({pair, {}, thunk});
  } else {
    out_.attempt({Op::kCall, exception_flags(), 0, 0, 0, thunk, 0, site_, {pair}}, unwind_target());
  }
}

// For insert, assign, emplace and the constructors. Positions and counts change the shape, and the rest are elements.
void Translator::add_elements(const Operand& container, const Operands& given, bool emplaces) {
  const Shape shape = shape_of(container.type);
  clang::QualType element = element_of(container.type);
  Operands arguments;
  llvm::copy_if(given, std::back_inserter(arguments), [&](const Operand& argument) { return !is_tag(argument); });
  if (element.isNull() && shape == Shape::kOptional && arguments.size() == 1) element = arguments[0].type;
  const auto is_iterator = [&](const Operand& argument) {
    return shape != Shape::kOptional && is_pointer_like(argument.type) && !is_same_class(argument.type, element) &&
           (element.isNull() || is_same_class(element_of(argument.type), element) || argument.type->isRecordType()) &&
           (argument.type->isPointerType() ||
            identifier_of(*argument.type->getAsCXXRecordDecl()).contains_insensitive("iter"));
  };
  std::vector<Register> layout;
  std::vector<Register> values;
  const auto iterators = llvm::count_if(arguments, is_iterator);
  Operands rest;
  for (std::size_t i = 0, seen = 0; i < arguments.size(); ++i) {
    const Operand& argument = arguments[i];
    const bool is_count = !emplaces && shape == Shape::kSequence && argument.type->isIntegerType() &&
                          argument.expr != nullptr && !argument.is_address;
    if (is_iterator(argument)) {
      layout.push_back(read(argument));
      if (iterators > 1 && static_cast<std::ptrdiff_t>(++seen) == iterators)
        values.push_back(load(layout.back(), element_of(argument.type), site_));
    } else if (is_count ||
               (is_callable(argument) && shape != Shape::kOptional && !is_same_class(argument.type, element) &&
                shape_of(element) != Shape::kFunction && shape != Shape::kMap)) {
      layout.push_back(read(argument));
    } else if (is_initialiser_list(argument.type) && !is_same_class(argument.type, element) &&
               shape != Shape::kOptional) {
      values.push_back(out_.member(read(argument), ir::kElementStep));
    } else {
      rest.push_back(argument);
    }
  }
  if (shape == Shape::kMap && rest.size() > 1) {
    const std::vector<clang::QualType> types = type_arguments(container.type);
    const Register entry = out_.with(kNothing, symbols_.tuple_member(0), make(types[0], {rest[0]}));
    values.push_back(out_.with(entry, symbols_.tuple_member(1), make(types[1], {rest.begin() + 1, rest.end()})));
  } else if (!rest.empty() || emplaces) {
    values.push_back(make(element, rest));
  }

  const Register value = out_.merge(values);
  const Register object = container.reg;
  const ir::SiteId site = site_of(container);
  if (shape == Shape::kSequence) layout.push_back(load(out_.field(object, ir::kShapeStep), unit_.context.IntTy, site));
  if (shape == Shape::kSet || shape == Shape::kMap)
    layout.push_back(order_of(container, shape == Shape::kMap ? out_.member(value, symbols_.tuple_member(0)) : value));
  store(out_.field(object, ir::kShapeStep), out_.combine(layout), unit_.context.IntTy, site, ir::kWeak);
  out_.effect({Op::kStore, ir::kWeak | (unit_.may_hold_pointers(element) ? 0U : ir::kScalar), 0,
               out_.field(object, ir::kElementStep), value, 0, 0, site});
}

// What decides where a key goes in a set or a map, and whether it is there already.
Register Translator::order_of(const Operand& container, Register key) {
  const std::vector<clang::QualType> types = type_arguments(container.type);
  const bool is_map = shape_of(container.type) == Shape::kMap;
  const bool is_hashed = identifier_of(*container.type->getAsCXXRecordDecl()).contains("unordered");
  const std::size_t first_policy = is_map ? 2 : 1;
  const Register stored = out_.field(container.reg, ir::kElementStep);
  const Operands compared{{address_of({key, types[0]}), types[0], true},
                          {is_map ? out_.field(stored, symbols_.tuple_member(0)) : stored, types[0], true}};
  for (std::size_t i = first_policy; i < types.size(); ++i) {
    if (shape_of(types[i]) != Shape::kNotLibrary || !types[i]->isRecordType() || !is_callable({kNothing, types[i]}))
      continue;
    return out_.combine(
        {key, read(invoke({kNothing, types[i]}, is_hashed && i == first_policy ? Operands{compared[0]} : compared))});
  }
  const bool has_own_operators = types[0]->isRecordType() && shape_of(types[0]) == Shape::kNotLibrary;
  return out_.combine({key, has_own_operators
                                ? compare_elements(compared, is_hashed ? clang::OO_EqualEqual : clang::OO_Less)
                                : kNothing});
}

void Translator::assign(const Operand& destination, const Operand& source) {
  const Shape shape = shape_of(destination.type);
  const std::vector<clang::QualType> types =
      shape == Shape::kTuple ? tuple_types(destination.type) : std::vector<clang::QualType>();
  if (llvm::any_of(types, [](clang::QualType type) { return type->isReferenceType(); }) &&
      shape_of(source.type) == Shape::kTuple) {
    const Operand whole{address_of(source), source.type, true, source.expr};
    for (unsigned i = 0; i < types.size(); ++i) {
      if (!is_tag(tuple_member(destination, i))) assign(tuple_member(destination, i), tuple_member(whole, i));
    }
    return;
  }
  const Register value = shape == Shape::kNotLibrary ? read(source) : make_library_object(destination.type, {source});
  if (shape != Shape::kNotLibrary && shape != Shape::kTuple) destroy(destination.reg, destination.type, false, site_);
  store(destination.reg, value, destination.type, site_of(destination));
}

void Translator::swap_objects(const Operand& a, const Operand& b) {
  const Register first = read(a);
  const Register second = read(b);
  store(a.reg, second, a.type, site_of(a));
  store(b.reg, first, b.type, site_of(b));
}

// The result of a call that finds an object: the pointer to it, unless the call returns a copy.
Register Translator::deliver(const Invocation& invocation, Register pointer) {
  const clang::QualType type = invocation.result_type;
  if (type->isVoidType()) return kNothing;
  if (type->isReferenceType() || is_pointer_like(type)) return pointer;
  if (shape_of(type) != Shape::kTuple) return load(pointer, type, site_);
  const Register pair = out_.with(kNothing, symbols_.tuple_member(0), pointer);
  return out_.with(pair, symbols_.tuple_member(1),
                   is_pointer_like(tuple_types(type).back()) ? pointer : out_.combine({pointer}));
}

}  // namespace sluice::frontend
