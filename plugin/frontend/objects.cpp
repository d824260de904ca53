// Reading, writing and making objects.
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

// How well a constructor fits arguments that the library forwards to it; negative if it cannot take them.
int fit(const clang::CXXConstructorDecl& constructor, const std::vector<Operand>& arguments) {
  if (constructor.isDeleted() || constructor.isDependentContext() || arguments.size() > constructor.getNumParams() ||
      arguments.size() < constructor.getMinRequiredArguments()) {
    return -1;
  }
  int score = constructor.isUsed() ? 2 : 0;
  for (unsigned i = 0; i < arguments.size(); ++i) {
    const clang::QualType parameter = constructor.getParamDecl(i)->getType().getNonReferenceType();
    if (is_same_class(parameter, arguments[i].type)) {
      score += 4;
    } else if (constructor.isCopyOrMoveConstructor()) {
      return -1;
    } else if (parameter->isArithmeticType() == arguments[i].type->isArithmeticType()) {
      ++score;
    }
  }
  return score;
}

const clang::CXXConversionDecl* conversion_to(clang::QualType type, clang::QualType from) {
  const clang::CXXRecordDecl* record = from->getAsCXXRecordDecl();
  if (record == nullptr || !record->hasDefinition() || record->isLambda() || is_in_standard_library(*record))
    return nullptr;
  for (const clang::NamedDecl* found : record->getVisibleConversionFunctions()) {
    const auto* conversion = dyn_cast<clang::CXXConversionDecl>(found);
    if (conversion == nullptr) continue;
    const clang::QualType given = conversion->getConversionType();
    if (is_same_class(given, type) || (given->isArithmeticType() && type->isArithmeticType())) return conversion;
  }
  return nullptr;
}

const clang::CXXConstructorDecl* best_constructor(const clang::CXXRecordDecl& record,
                                                  const std::vector<Operand>& arguments) {
  const clang::CXXConstructorDecl* best = nullptr;
  int best_score = -1;
  const auto consider = [&](const clang::Decl* candidate) {
    const auto* constructor = dyn_cast<clang::CXXConstructorDecl>(candidate);
    const int score = constructor != nullptr ? fit(*constructor, arguments) : -1;
    if (score <= best_score) return;
    best = constructor;
    best_score = score;
  };
  for (const clang::Decl* member : record.decls()) {
    consider(member);
    if (const auto* pattern = dyn_cast<clang::FunctionTemplateDecl>(member))
      llvm::for_each(pattern->specializations(), consider);
  }
  return best;
}

}  // namespace

ir::SiteId Translator::site_of(const clang::Stmt* stmt) {
  if (stmt == nullptr) return site_;
  // Finding the start of a long chain of operators takes as long as the chain.
  const auto* expr = dyn_cast<clang::Expr>(stmt);
  const auto* overloaded = dyn_cast<clang::CXXOperatorCallExpr>(stmt);
  const bool is_chain = overloaded != nullptr && overloaded->isInfixBinaryOp();
  const ir::SiteId site = unit_.sites.of(is_chain ? clang::SourceRange(expr->getExprLoc()) : stmt->getSourceRange());
  return site != 0 ? site : site_;
}

Register Translator::load(Register address, clang::QualType type, ir::SiteId site, std::uint32_t flags) {
  if (!unit_.may_hold_pointers(type) && !unit_.has_labelled_parts(type)) flags = ir::kScalar;
  if (!type.isNull() && (type->isArithmeticType() || type->isEnumeralType())) flags |= ir::kNumber;
  const ir::SymbolId parts = unit_.has_labelled_parts(type) ? symbols_.type(type) : ir::SymbolId{ir::kNoSymbol};
  return out_.value({Op::kLoad, flags, 0, address, 0, parts, 0, site});
}

void Translator::store(Register address, Register value, clang::QualType type, ir::SiteId site, std::uint32_t flags) {
  if (!unit_.may_hold_pointers(type)) flags |= ir::kScalar;
  const ir::SymbolId parts = unit_.has_labelled_parts(type) ? symbols_.type(type) : ir::SymbolId{ir::kNoSymbol};
  out_.effect({Op::kStore, flags, 0, address, value, parts, 0, site});
}

Register Translator::read(const Operand& source) {
  return source.is_address && !source.type->isFunctionType() ? load(source.reg, source.type, site_of(source))
                                                             : source.reg;
}

Register Translator::address_of(const Operand& source) {
  if (source.is_address) return source.reg;
  const Register object = temporary();
  out_.raw_store(object, source.reg);
  return object;
}

Register Translator::field_address(Register object, const clang::FieldDecl& field) {
  for (const ir::SymbolId step : symbols_.steps_to(field)) object = out_.field(object, step);
  return object;
}

Register Translator::materialise(const clang::Expr& expr, bool is_extended) {
  const Register object = is_extended ? out_.variable(out_.add_variable()) : temporary();
  initialise(object, expr);
  if (is_extended) {
    extended_temporaries_.push_back({object, expr.getType()});
  } else if (isa<clang::CXXBindTemporaryExpr>(expr.IgnoreParenCasts())) {
    destroy_at_scope_end(object, expr.getType(), unit_.needs_destruction(expr.getType()) ? site_of(&expr) : 0);
  }
  return object;
}

void Translator::initialise(Register object, const clang::Expr& given, std::uint32_t flags) {
  check_budget();
  const clang::Expr& expr = *given.IgnoreParens();
  const auto* cast_expr = dyn_cast<clang::CastExpr>(&expr);
  if (const auto* full = dyn_cast<clang::FullExpr>(&expr)) return initialise(object, *full->getSubExpr(), flags);
  if (const auto* bound = dyn_cast<clang::CXXBindTemporaryExpr>(&expr))
    return initialise(object, *bound->getSubExpr(), flags);
  if (const auto* preset = dyn_cast<clang::CXXDefaultInitExpr>(&expr))
    return initialise(object, *preset->getExpr(), flags);
  if (const auto* built = dyn_cast<clang::CXXConstructExpr>(&expr)) return construct_expression(object, *built, flags);
  if (const auto* lambda = dyn_cast<clang::LambdaExpr>(&expr)) return initialise_closure(object, *lambda);
  if (const auto parts = parenthesised_initialisers(expr))
    return initialise_aggregate(object, expr.getType(), *parts, flags);
  if (cast_expr != nullptr && expr.getType()->isRecordType() && !expr.isGLValue() &&
      (cast_expr->getCastKind() == clang::CK_NoOp || cast_expr->getCastKind() == clang::CK_ConstructorConversion ||
       cast_expr->getCastKind() == clang::CK_UserDefinedConversion)) {
    return initialise(object, *cast_expr->getSubExpr(), flags);
  }
  if (const auto* list = dyn_cast<clang::InitListExpr>(&expr)) {
    if (list->getNumInits() == 1 && list->isTransparent()) return initialise(object, *list->getInit(0), flags);
    if (const clang::FieldDecl* chosen = list->getInitializedFieldInUnion();
        chosen != nullptr && list->getNumInits() == 1) {
      return initialise_field(object, *chosen, *list->getInit(0));
    }
    if (list->hasArrayFiller()) initialise(out_.field(object, ir::kElementStep), *list->getArrayFiller());
    return initialise_aggregate(object, expr.getType(), list->inits(), flags);
  }
  if (const auto* inherited = dyn_cast<clang::CXXInheritedCtorInitExpr>(&expr)) {
    Operands arguments;
    for (const clang::ParmVarDecl* declared : function_->parameters()) {
      arguments.push_back({out_.raw_load(out_.variable(variables_[declared])),
                           declared->getType().getNonReferenceType(), declared->getType()->isReferenceType()});
    }
    return construct(object, expr.getType(), *inherited->getConstructor(), arguments, flags);
  }
  const auto* copied = dyn_cast<clang::ArrayInitLoopExpr>(&expr);
  const Register value = read(operand(copied != nullptr ? *copied->getCommonExpr() : expr));
  // The labelled fields inside were checked when the value was made.
  const std::uint32_t kind = unit_.may_hold_pointers(expr.getType()) ? 0U : ir::kScalar;
  out_.effect({Op::kStore, flags | kind | ir::kInitialises, 0, object, value, 0, 0, site_of(&expr)});
}

void Translator::initialise_field(Register object, const clang::FieldDecl& field, const clang::Expr& expr) {
  const Register address = field_address(object, field);
  if (field.getType()->isReferenceType()) return out_.raw_store(address, evaluate(expr));
  initialise(address, expr);
}

void Translator::initialise_aggregate(Register object, clang::QualType type, llvm::ArrayRef<clang::Expr*> parts,
                                      std::uint32_t flags) {
  const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (record == nullptr || shape_of(type) == Shape::kSequence) {
    const Register place = type->isArrayType() ? out_.field(object, ir::kElementStep) : object;
    for (const clang::Expr* part : parts) initialise(place, *part, parts.size() > 1 ? std::uint32_t{ir::kWeak} : flags);
    return;
  }
  const auto* part = parts.begin();
  for (unsigned i = 0; i < record->getNumBases() && part != parts.end(); ++i) initialise(object, **part++, ir::kWeak);
  for (const clang::FieldDecl* field : record->fields()) {
    if (is_padding(*field) || part == parts.end()) continue;
    const clang::Expr& value = **part++;
    const Register outer =
        std::exchange(aggregate_this_, isa<clang::CXXDefaultInitExpr>(value) ? object : aggregate_this_);
    initialise_field(object, *field, value);
    aggregate_this_ = outer;
  }
}

void Translator::initialise_closure(Register object, const clang::LambdaExpr& lambda) {
  auto field = lambda.getLambdaClass()->field_begin();
  for (const clang::Expr* captured : lambda.capture_inits()) {
    if (captured != nullptr) initialise_field(object, **field, *captured);
    ++field;
  }
  // It is checked even if nobody is seen to call it.
  if (const clang::FunctionTemplateDecl* generic = lambda.getDependentCallOperator()) {
    for (const clang::FunctionDecl* instance : generic->specializations()) {
      if (unit_.is_walked(*instance)) unit_.require(*instance);
    }
  } else if (unit_.is_walked(*lambda.getCallOperator())) {
    unit_.require(*lambda.getCallOperator());
  }
}

void Translator::construct_expression(Register object, const clang::CXXConstructExpr& expr, std::uint32_t flags) {
  if (expr.isElidable()) {
    const auto* source = dyn_cast<clang::MaterializeTemporaryExpr>(expr.getArg(0)->IgnoreParenImpCasts());
    const clang::Expr* inner = expr.getArg(0);
    while (source == nullptr && isa<clang::ImplicitCastExpr>(inner))
      inner = cast<clang::ImplicitCastExpr>(inner)->getSubExpr();
    if (source == nullptr) source = dyn_cast<clang::MaterializeTemporaryExpr>(inner);
    if (source != nullptr) return initialise(object, *source->getSubExpr(), flags);
  }
  if (shape_of(expr.getType()) == Shape::kUnique && expr.getNumArgs() > 0)
    solely_owned_ = expr.getArg(0)->IgnoreParenImpCasts();
  Operands arguments;
  if (expr.isListInitialization()) {
    for (const clang::Expr* argument : expr.arguments()) arguments.push_back(operand(*argument));
  } else {
    arguments = unordered_operands(std::vector<const clang::Expr*>(expr.arg_begin(), expr.arg_end()));
  }
  const ir::SiteId outer = std::exchange(site_, site_of(&expr));
  if (expr.getType()->isArrayType()) {
    for (clang::QualType type = expr.getType(); type->isArrayType(); type = element_of(type))
      object = out_.field(object, ir::kElementStep);
  }
  construct(object, unit_.context.getBaseElementType(expr.getType()), *expr.getConstructor(), arguments, flags);
  site_ = outer;
}

void Translator::construct(Register object, clang::QualType type, const clang::CXXConstructorDecl& constructor,
                           const Operands& arguments, std::uint32_t flags) {
  const clang::CXXRecordDecl& record = *constructor.getParent();
  const bool is_plain_copy = constructor.isCopyOrMoveConstructor() &&
                             (constructor.isTrivial() || !unit_.is_walked(constructor)) &&
                             (constructor.isDefaulted() || !unit_.is_users_own(constructor));
  if (shape_of(type) != Shape::kNotLibrary) {
    const Register value = make_library_object(type, arguments);
    out_.effect({Op::kStore, flags | ir::kInitialises | (unit_.may_hold_pointers(type) ? 0U : ir::kScalar), 0, object,
                 value, 0, 0, site_});
  } else if (is_plain_copy && (symbols_.owner_field(&record) == nullptr || !unit_.is_walked(constructor))) {
    out_.effect({Op::kStore, flags | ir::kInitialises, 0, object, read(arguments[0]), 0, 0, site_});
  } else if (!constructor.isTrivial() || constructor.isCopyOrMoveConstructor()) {
    if (unit_.is_transaction_class(&record) && !is_making_guard_ && (flags & ir::kWeak) == 0) {
      lose_track(kNothing, "a transaction that no local variable holds", site_, ir::kTouchesLabels);
    }
    call({&constructor, Operand{object, type, true}, arguments, unit_.context.VoidTy, site_});
  }
  if (record.isPolymorphic() && !is_in_standard_library(record)) {
    out_.raw_store(out_.field(object, ir::kClassStep), out_.value({Op::kCode, 0, 0, 0, 0, symbols_.type(type)}));
  }
}

Register Translator::allocate(const clang::CXXNewExpr& expr) {
  const std::uint32_t flags = (solely_owned_ == &expr ? ir::kSolelyOwned : 0U) | (expr.isArray() ? ir::kWeak : 0U);
  Register place = kNothing;
  for (const clang::Expr* argument : expr.placement_arguments()) place = evaluate(*argument);
  const bool is_in_place =
      expr.getOperatorNew() != nullptr && expr.getOperatorNew()->isReservedGlobalPlacementOperator();
  if (expr.getOperatorNew() != nullptr && unit_.is_users_own(*expr.getOperatorNew())) {
    call({expr.getOperatorNew(), std::nullopt, adapted(*expr.getOperatorNew(), {}), unit_.context.VoidPtrTy,
          site_of(&expr)});
  }
  const bool is_users_class =
      expr.getAllocatedType()->isRecordType() && shape_of(expr.getAllocatedType()) == Shape::kNotLibrary;
  const ir::SymbolId type = is_users_class ? symbols_.type(expr.getAllocatedType()) : ir::SymbolId{ir::kNoSymbol};
  const Register object = is_in_place ? place : out_.value({Op::kAllocate, flags, 0, 0, 0, type});
  if (expr.isArray() && expr.getArraySize() && *expr.getArraySize() != nullptr) evaluate(**expr.getArraySize());
  const bool was_making_guard = std::exchange(is_making_guard_, is_making_guard_ && (flags & ir::kSolelyOwned) != 0);
  if (const clang::Expr* value = expr.getInitializer(); value != nullptr && expr.isArray()) {
    const Register array = temporary();
    initialise(array, *value);
    out_.raw_store(object, out_.raw_load(out_.field(array, ir::kElementStep)));
  } else if (value != nullptr) {
    initialise(object, *value);
  }
  is_making_guard_ = was_making_guard;
  return object;
}

// What `T(arguments...)` gives inside the library, whose own calls are not walked.
Register Translator::make(clang::QualType type, const Operands& arguments) {
  check_budget();
  if (type.isNull()) return arguments.empty() ? kNothing : read(arguments.back());
  if (type->isReferenceType()) {
    if (arguments.empty()) return kNothing;
    return shape_of(arguments[0].type) == Shape::kReference ? read(arguments[0]) : address_of(arguments[0]);
  }
  if (const clang::CXXConversionDecl* conversion =
          arguments.size() == 1 ? conversion_to(type, arguments[0].type) : nullptr) {
    const Operand object{address_of(arguments[0]), arguments[0].type, true};
    const Invocation invocation{conversion, object, {}, conversion->getReturnType(), site_};
    return read(result_of(invocation, call(invocation)));
  }
  if (shape_of(type) != Shape::kNotLibrary) return make_library_object(type, arguments);
  const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (record == nullptr || !record->hasDefinition()) {
    if (arguments.empty()) return kNothing;
    if (signature_of(type) != nullptr) return as_function(arguments[0], signature_of(type));
    return type->isPointerType() ? pointer_in(arguments[0]) : read(arguments[0]);
  }
  const Register object = temporary();
  if (const clang::CXXConstructorDecl* constructor = best_constructor(*record, arguments)) {
    construct(object, type, *constructor, adapted(*constructor, arguments), 0);
  } else if (arguments.size() == 1 && (is_same_class(type, arguments[0].type) || !record->isAggregate())) {
    return read(arguments[0]);
  } else {
    auto argument = arguments.begin();
    for (const clang::FieldDecl* field : record->fields()) {
      if (argument == arguments.end()) break;
      store(field_address(object, *field), make(field->getType(), {*argument++}), field->getType(), site_,
            ir::kInitialises);
    }
  }
  return out_.raw_load(object);
}

// A value of the type that depends on `contents`, and whose pointers lead to shared objects that nothing else names.
Register Translator::unknown_object(clang::QualType type, Register contents) {
  if (!type.isNull() && !unit_.may_hold_pointers(type)) return out_.combine({contents});
  const bool is_owner = shape_of(type) == Shape::kUnique;
  const clang::QualType pointee = type.isNull()             ? type
                                  : type->isReferenceType() ? type.getNonReferenceType()
                                                            : element_of(type);
  const bool is_pointer = !type.isNull() && (type->isReferenceType() || is_pointer_like(type) || is_owner);
  const bool is_single = is_pointer && !pointee.isNull() && !unit_.may_hold_pointers(pointee);
  const Register object =
      out_.value({Op::kAllocate, (is_single ? 0U : ir::kWeak) | (is_owner && is_single ? ir::kSolelyOwned : 0U)});
  const Register value = out_.chosen(object, out_.combine({contents}));
  if (!is_single) out_.raw_store(object, value);
  return value;
}

}  // namespace sluice::frontend
