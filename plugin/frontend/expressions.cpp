#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

// The expression that gives this one its value, if it only wraps one.
const clang::Expr* wrapped_by(const clang::Expr& expr) {
  if (const auto* full = dyn_cast<clang::FullExpr>(&expr)) return full->getSubExpr();
  if (const auto* argument = dyn_cast<clang::CXXDefaultArgExpr>(&expr)) return argument->getExpr();
  if (const auto* initialiser = dyn_cast<clang::CXXDefaultInitExpr>(&expr)) return initialiser->getExpr();
  if (const auto* substituted = dyn_cast<clang::SubstNonTypeTemplateParmExpr>(&expr))
    return substituted->getReplacement();
  if (const auto* list = dyn_cast<clang::InitListExpr>(&expr); list != nullptr && list->getNumInits() == 1) {
    if (list->isGLValue() || list->isTransparent()) return list->getInit(0);
  }
  const clang::Expr* inner = expr.IgnoreParens();
  return inner != &expr ? inner : nullptr;
}

unsigned relation_of(clang::BinaryOperatorKind kind) {
  switch (kind) {
    case clang::BO_LT:
      return ir::kLess;
    case clang::BO_LE:
      return ir::kLess | ir::kEqual;
    case clang::BO_GT:
      return ir::kGreater;
    case clang::BO_GE:
      return ir::kGreater | ir::kEqual;
    case clang::BO_EQ:
      return ir::kEqual;
    case clang::BO_NE:
      return ir::kLess | ir::kGreater;
    default:
      return 0;
  }
}

// The initialiser of a global reference or pointer, if it names another global or a part of one.
const clang::Expr* fixed_target(const clang::VarDecl& variable) {
  const clang::Expr* initialiser = variable.hasGlobalStorage() ? variable.getAnyInitializer() : nullptr;
  clang::Expr::EvalResult known;
  if (initialiser == nullptr || initialiser->isValueDependent()) return nullptr;
  const bool is_constant = initialiser->isGLValue() ? initialiser->EvaluateAsLValue(known, variable.getASTContext())
                                                    : initialiser->EvaluateAsRValue(known, variable.getASTContext());
  return is_constant && known.Val.isLValue() && known.Val.getLValueBase().dyn_cast<const clang::ValueDecl*>() != nullptr
             ? initialiser
             : nullptr;
}

bool keeps_value(const clang::CastExpr& conversion, const clang::ASTContext& context) {
  const clang::QualType from = conversion.getSubExpr()->getType();
  const clang::QualType to = conversion.getType();
  if (from->isSignedIntegerOrEnumerationType() == to->isSignedIntegerOrEnumerationType())
    return context.getIntWidth(to) >= context.getIntWidth(from);
  return isa<clang::IntegerLiteral>(conversion.getSubExpr()) ||
         (to->isSignedIntegerType() && context.getIntWidth(to) > context.getIntWidth(from));
}

}  // namespace

Register Translator::evaluate(const clang::Expr& expr) {
  using clang::Stmt;
  check_budget();
  if (const clang::Expr* inner = wrapped_by(expr)) return evaluate(*inner);
  if (const auto* cast_expr = dyn_cast<clang::CastExpr>(&expr)) return conversion(*cast_expr);
  if (const auto* call_expr = dyn_cast<clang::CallExpr>(&expr)) return call_expression(*call_expr);
  if (const auto* binary_expr = dyn_cast<clang::BinaryOperator>(&expr)) return binary(*binary_expr);
  if (isa<clang::CXXConstructExpr>(expr) || parenthesised_initialisers(expr))
    return out_.raw_load(materialise(expr, false));
  switch (expr.getStmtClass()) {
    case Stmt::DeclRefExprClass:
      return reference(*cast<clang::DeclRefExpr>(expr).getDecl(), expr);
    case Stmt::MemberExprClass:
      return member_expression(cast<clang::MemberExpr>(expr));
    case Stmt::CXXThisExprClass:
      return this_pointer();
    case Stmt::UnaryOperatorClass:
      return unary(cast<clang::UnaryOperator>(expr));
    case Stmt::ArraySubscriptExprClass: {
      const auto& subscript = cast<clang::ArraySubscriptExpr>(expr);
      const Register base = evaluate(*subscript.getBase());
      return out_.offset(base, evaluate(*subscript.getIdx()));
    }
    case Stmt::ConditionalOperatorClass:
    case Stmt::BinaryConditionalOperatorClass:
      return choice(expr);
    case Stmt::MaterializeTemporaryExprClass: {
      const auto& temporary_expr = cast<clang::MaterializeTemporaryExpr>(expr);
      return materialise(*temporary_expr.getSubExpr(), temporary_expr.getExtendingDecl() != nullptr);
    }
    case Stmt::CompoundLiteralExprClass: {
      const Register object = materialise(*cast<clang::CompoundLiteralExpr>(expr).getInitializer(), true);
      return expr.isGLValue() ? object : out_.raw_load(object);
    }
    case Stmt::CXXBindTemporaryExprClass:
    case Stmt::InitListExprClass:
    case Stmt::LambdaExprClass:
    case Stmt::ArrayInitLoopExprClass:
      return out_.raw_load(materialise(expr, false));
    case Stmt::CXXStdInitializerListExprClass:
      return out_.raw_load(evaluate(*cast<clang::CXXStdInitializerListExpr>(expr).getSubExpr()));
    case Stmt::CXXNewExprClass:
      return allocate(cast<clang::CXXNewExpr>(expr));
    case Stmt::CXXDeleteExprClass: {
      const auto& deletion = cast<clang::CXXDeleteExpr>(expr);
      destroy(evaluate(*deletion.getArgument()), deletion.getDestroyedType(), true, site_of(&expr));
      return kNothing;
    }
    case Stmt::CXXThrowExprClass:
      throw_expression(cast<clang::CXXThrowExpr>(expr));
      return kNothing;
    case Stmt::OpaqueValueExprClass: {
      const auto& opaque = cast<clang::OpaqueValueExpr>(expr);
      if (const auto known = opaque_values_.find(&opaque); known != opaque_values_.end()) return known->second;
      return opaque.getSourceExpr() != nullptr ? evaluate(*opaque.getSourceExpr()) : kNothing;
    }
    case Stmt::CXXRewrittenBinaryOperatorClass:
      return evaluate(*cast<clang::CXXRewrittenBinaryOperator>(expr).getSemanticForm());
    case Stmt::StmtExprClass: {
      const clang::CompoundStmt& block = *cast<clang::StmtExpr>(expr).getSubStmt();
      Register result = kNothing;
      for (const Stmt* inner : block.body()) {
        if (inner == block.body_back() && isa<clang::Expr>(inner)) {
          result = evaluate(*cast<clang::Expr>(inner));
        } else {
          statement(inner);
        }
      }
      return result;
    }
    case Stmt::CXXTypeidExprClass: {
      const auto& query = cast<clang::CXXTypeidExpr>(expr);
      const Register object = query.isPotentiallyEvaluated() ? evaluate(*query.getExprOperand()) : kNothing;
      return address_of({out_.raw_load(out_.field(object, ir::kClassStep)), expr.getType()});
    }
    case Stmt::CoawaitExprClass:
    case Stmt::CoyieldExprClass:
      return suspension(cast<clang::CoroutineSuspendExpr>(expr));
    case Stmt::VAArgExprClass:
      return out_.raw_load(evaluate(*cast<clang::VAArgExpr>(expr).getSubExpr()));
    case Stmt::IntegerLiteralClass:
    case Stmt::CharacterLiteralClass:
    case Stmt::StringLiteralClass:
      return constant(expr);
    case Stmt::UnaryExprOrTypeTraitExprClass: {
      const auto& query = cast<clang::UnaryExprOrTypeTraitExpr>(expr);
      if (query.isArgumentType() || !query.getTypeOfArgument()->isVariableArrayType()) return kNothing;
      return out_.raw_load(out_.field(evaluate(*query.getArgumentExpr()), ir::kShapeStep));
    }
    case Stmt::CXXNoexceptExprClass:
    case Stmt::RequiresExprClass:
      return kNothing;
    default:
      return unknown_expression(expr);
  }
}

Register Translator::constant(const clang::Expr& expr) {
  std::string text;
  if (const auto* number = dyn_cast<clang::IntegerLiteral>(&expr))
    text = std::to_string(number->getValue().getLimitedValue());
  if (const auto* letter = dyn_cast<clang::CharacterLiteral>(&expr)) text = std::to_string(letter->getValue());
  if (const auto* string = dyn_cast<clang::StringLiteral>(&expr)) text = "\"" + string->getBytes().str();
  return out_.value({Op::kConstant, 0, 0, 0, 0, 0, Unit::constant_number(text)});
}

Register Translator::unknown_expression(const clang::Expr& expr) {
  std::vector<Register> parts;
  for (const clang::Stmt* child : expr.children()) {
    if (const auto* part = dyn_cast_or_null<clang::Expr>(child)) parts.push_back(read(operand(*part)));
  }
  const Register all = out_.combine(parts, ir::kKeepsPointers);
  return expr.isGLValue() ? address_of({all, expr.getType()}) : all;
}

Translator::Operands Translator::unordered_operands(llvm::ArrayRef<const clang::Expr*> exprs) {
  Operands operands;
  std::vector<ir::Builder::Mark> boundaries{out_.mark()};
  for (const clang::Expr* expr : exprs) {
    operands.push_back(operand(*expr));
    boundaries.push_back(out_.mark());
  }
  out_.leave_unordered(boundaries);
  return operands;
}

Register Translator::this_pointer() {
  if (aggregate_this_ != kNothing) return aggregate_this_;
  if (function_ == nullptr || !has_receiver(*function_)) return kNothing;
  const Register receiver = out_.raw_load(out_.variable(1));
  if (captured_this_ == nullptr) return receiver;
  const Register captured = field_address(receiver, *captured_this_);
  return captured_this_->getType()->isPointerType() ? out_.raw_load(captured) : captured;
}

Register Translator::reference(const clang::ValueDecl& decl, const clang::Expr& expr) {
  if (const auto captured = captures_.find(&decl); captured != captures_.end()) {
    return member(out_.raw_load(out_.variable(1)), *captured->second, &expr);
  }
  if (const auto* function = dyn_cast<clang::FunctionDecl>(&decl)) return function_value(*function);
  if (const auto* field = dyn_cast<clang::FieldDecl>(&decl); field != nullptr && !field->getParent()->isUnion()) {
    return out_.with(kNothing, ir::kCodeStep, out_.value({Op::kCode, 0, 0, 0, 0, symbols_.field(*field)}));
  }
  if (const auto* binding = dyn_cast<clang::BindingDecl>(&decl)) return evaluate(*binding->getBinding());
  const auto* variable = dyn_cast<clang::VarDecl>(&decl);
  if (variable == nullptr) {
    if (!isa<clang::EnumConstantDecl>(decl)) return expr.isGLValue() ? temporary() : kNothing;
    return out_.value({Op::kConstant, 0, 0, 0, 0, 0, Unit::constant_number(plain_name(decl))});
  }
  const clang::QualType type = variable->getType();
  const auto local = variables_.find(variable);
  // A constant of an enclosing function needs no capture.
  if (variable->hasLocalStorage() && local == variables_.end()) return temporary();
  const ir::SymbolId symbol = symbols_.variable(*variable);
  const clang::Expr* known = variable->getAnyInitializer();
  if (local == variables_.end() && type->isReferenceType() && symbols_[symbol].label.empty() &&
      fixed_target(*variable) != nullptr) {
    return evaluate(*known);
  }
  // A constant table of functions is known wherever it is used.
  if (local == variables_.end() && known != nullptr && symbols_[symbol].is(ir::kUnshared) &&
      symbols_[symbol].label.empty() && holds_code(type) && !known->isValueDependent() && !variable->isStaticLocal()) {
    return materialise(*known, false);
  }
  const Register address =
      local != variables_.end() ? out_.variable(local->second) : out_.value({Op::kGlobal, 0, 0, 0, 0, symbol});
  if (!type->isReferenceType()) return address;
  const Register referent = out_.raw_load(address);
  if (symbols_[symbol].label.empty() || isa<clang::ParmVarDecl>(variable)) return referent;
  return out_.chosen(referent, label_of(symbol, own_owner(), site_of(&expr)));
}

Register Translator::member(Register object, const clang::FieldDecl& field, const clang::Expr* expr) {
  const Register address = field_address(object, field);
  if (!field.getType()->isReferenceType()) return address;
  return symbols_[symbols_.field(field)].label.empty() ? out_.raw_load(address)
                                                       : load(address, field.getType(), site_of(expr));
}

Register Translator::member_expression(const clang::MemberExpr& expr) {
  const Operand base = operand(*expr.getBase());
  const auto* field = dyn_cast<clang::FieldDecl>(expr.getMemberDecl());
  if (field == nullptr) return reference(*expr.getMemberDecl(), expr);
  const Register address = member(expr.isArrow() ? base.reg : address_of(base), *field, &expr);
  return expr.isGLValue() ? address : load(address, expr.getType(), site_of(&expr));
}

// A pointer of unknown origin may be to any field of its type.
Register Translator::member_through_pointer(const Operand& object, const Operand& pointer) {
  const Register address = is_pointer_like(object.type) ? pointer_in(object) : address_of(object);
  const clang::QualType holder = is_pointer_like(object.type) ? element_of(object.type) : object.type;
  std::vector<Register> fields;
  std::vector<const clang::CXXRecordDecl*> records{holder.isNull() ? nullptr : holder->getAsCXXRecordDecl()};
  for (std::size_t i = 0; i < records.size(); ++i) {
    if (records[i] == nullptr || !records[i]->hasDefinition()) continue;
    for (const clang::CXXBaseSpecifier& base : records[i]->bases())
      records.push_back(base.getType()->getAsCXXRecordDecl());
    for (const clang::FieldDecl* field : records[i]->fields()) {
      if (is_same_class(field->getType(), pointer.type->getPointeeType())) {
        fields.push_back(field_address(address, *field));
      }
    }
  }
  if (fields.empty()) fields.push_back(out_.field(address, ir::kRestStep));
  return out_.value({Op::kFieldVia, 0, 0, address, read(pointer), 0, 0, 0, {out_.merge(fields)}});
}

Register Translator::conversion(const clang::CastExpr& expr) {
  const clang::Expr& inner = *expr.getSubExpr();
  const Register source = evaluate(inner);
  switch (expr.getCastKind()) {
    case clang::CK_LValueToRValue:
    case clang::CK_LValueToRValueBitCast: {
      const Register value = load(source, inner.getType(), site_of(&inner));
      const auto* named =
          inner.getType()->isObjectPointerType() ? dyn_cast<clang::DeclRefExpr>(inner.IgnoreParens()) : nullptr;
      const auto* variable = named != nullptr ? dyn_cast<clang::VarDecl>(named->getDecl()) : nullptr;
      const clang::Expr* target =
          variable != nullptr && !variable->getType()->isReferenceType() ? fixed_target(*variable) : nullptr;
      return target != nullptr ? out_.merge({value, evaluate(*target)}) : value;
    }
    case clang::CK_IntegralCast:
      return keeps_value(expr, unit_.context) ? source : out_.combine({source});
    case clang::CK_PointerToBoolean:
    case clang::CK_MemberPointerToBoolean:
    case clang::CK_IntegralToBoolean:
    case clang::CK_IntegralToFloating:
    case clang::CK_FloatingToIntegral:
      return out_.combine({source});
    case clang::CK_ArrayToPointerDecay:
      return isa<clang::StringLiteral>(inner.IgnoreParens()) ? source : out_.field(source, ir::kElementStep);

    case clang::CK_PointerToIntegral:
      return out_.combine({source}, ir::kKeepsPointers);
    case clang::CK_IntegralToPointer:
      return out_.merge({source, unknown_object(expr.getType(), source)});
    case clang::CK_Dynamic: {
      const Register dynamic_class = out_.combine({out_.raw_load(out_.field(source, ir::kClassStep))});
      if (expr.isGLValue()) may_fail(dynamic_class, symbols_.standard_exception("bad_cast"), site_of(&expr));
      return out_.chosen(source, dynamic_class);
    }
    case clang::CK_BitCast:
    case clang::CK_LValueBitCast: {
      // Seen as another class, an object's fields are no longer where the analysis put them.
      const auto object_type = [](const clang::Expr& e) {
        return e.isGLValue() ? e.getType() : e.getType()->getPointeeType();
      };
      const clang::QualType from = object_type(inner);
      const clang::QualType to = object_type(expr);
      if (from.isNull() || to.isNull() || from->isVoidType() || to->isVoidType() || is_same_class(from, to))
        return source;
      if (unit_.has_labelled_parts(from))
        lose_track(kNothing, "a cast to an unrelated type", site_of(&expr), ir::kTouchesLabels);
      return to->isRecordType() || from->isRecordType() ? out_.field(source, ir::kRestStep) : source;
    }
    default:
      return source;
  }
}

Register Translator::unary(const clang::UnaryOperator& expr) {
  const clang::Expr& inner = *expr.getSubExpr();
  const Register source = evaluate(inner);
  if (expr.isIncrementDecrementOp()) {
    const ir::SiteId site = site_of(&inner);
    const Register before = load(source, inner.getType(), site);
    store(source, inner.getType()->isPointerType() ? out_.offset(before, kNothing) : out_.combine({before}),
          inner.getType(), site);
    return expr.isPrefix() ? source : before;
  }
  switch (expr.getOpcode()) {
    case clang::UO_LNot:
      return out_.value({Op::kNot, 0, 0, source});
    case clang::UO_Minus:
    case clang::UO_Not:
      return out_.combine({source});
    default:
      return source;
  }
}

Register Translator::compare(clang::BinaryOperatorKind kind, const Operand& left, const Operand& right,
                             Register result) {
  const auto identity = [&](const Operand& side) { return side.is_address ? out_.raw_load(side.reg) : side.reg; };
  if (kind == clang::BO_Cmp) {
    three_way_ = {left, right};
    return result;
  }
  if (relation_of(kind) == 0) return result;
  // C++20 writes `a < b` as `(a <=> b) < 0`.
  const auto is_ordering = [](const Operand& side) {
    const clang::CXXRecordDecl* record = side.type->getAsCXXRecordDecl();
    return record != nullptr && identifier_of(*record).contains("_ordering");
  };
  std::pair<Operand, Operand> sides{left, right};
  if (is_ordering(left) != is_ordering(right)) {
    const clang::Expr* ordering = (is_ordering(left) ? left : right).expr;
    if (!three_way_ || ordering == nullptr || isa<clang::DeclRefExpr>(ordering->IgnoreUnlessSpelledInSource()))
      return result;
    sides = is_ordering(left) ? *three_way_ : std::make_pair(three_way_->second, three_way_->first);
  }
  three_way_.reset();
  return out_.value(
      {Op::kCompare, 0, 0, 0, result, 0, relation_of(kind), 0, {identity(sides.first), identity(sides.second)}});
}

Register Translator::binary(const clang::BinaryOperator& expr) {
  const clang::BinaryOperatorKind kind = expr.getOpcode();
  if (expr.isAssignmentOp()) return assignment(expr);
  if (expr.isLogicalOp()) return choice(expr);
  Operands sides;
  if (kind == clang::BO_Comma || expr.isPtrMemOp() || (expr.isShiftOp() && unit_.context.getLangOpts().CPlusPlus17)) {
    sides.push_back(operand(*expr.getLHS()));
    sides.push_back(operand(*expr.getRHS()));
  } else {
    sides = unordered_operands({expr.getLHS(), expr.getRHS()});
  }
  if (kind == clang::BO_Comma) return sides[1].reg;
  if (expr.isPtrMemOp()) return member_through_pointer(sides[0], sides[1]);
  if (expr.getType()->isPointerType()) {
    const bool is_pointer_first = sides[0].type->isPointerType();
    return out_.offset(sides[is_pointer_first ? 0 : 1].reg, sides[is_pointer_first ? 1 : 0].reg);
  }
  return compare(kind, sides[0], sides[1], out_.combine({sides[0].reg, sides[1].reg}));
}

Register Translator::assignment(const clang::BinaryOperator& expr) {
  const clang::Expr& left = *expr.getLHS();
  Register value = read(operand(*expr.getRHS()));
  const Register address = evaluate(left);
  const ir::SiteId site = site_of(&left);
  if (expr.isCompoundAssignmentOp()) {
    const Register before = load(address, left.getType(), site);
    value = left.getType()->isPointerType() ? out_.offset(before, value) : out_.combine({before, value});
  }
  store(address, value, left.getType(), site);
  return expr.isGLValue() ? address : value;
}

// `?:`, `&&` and `||` as values. The pc of each branch goes into the result as it is stored.
Register Translator::choice(const clang::Expr& expr) {
  const auto* conditional = dyn_cast<clang::AbstractConditionalOperator>(&expr);
  if (const auto* shortened = dyn_cast<clang::BinaryConditionalOperator>(&expr)) {
    const Register common = evaluate(*shortened->getCommon());
    opaque_values_[shortened->getOpaqueValue()] = common;
  }
  const Register result = temporary();
  const Target if_true{out_.new_block(), SIZE_MAX};
  const Target if_false{out_.new_block(), SIZE_MAX};
  const BlockId after = out_.new_block();
  condition(conditional != nullptr ? *conditional->getCond() : expr, if_true, if_false);
  for (const Target* way : {&if_true, &if_false}) {
    out_.enter(way->block);
    const clang::Expr* part = conditional == nullptr ? nullptr
                              : way == &if_true      ? conditional->getTrueExpr()
                                                     : conditional->getFalseExpr();
    const std::uint32_t truth = way == &if_true ? ir::kTrueConstant : ir::kFalseConstant;
    out_.raw_store(result, part != nullptr ? evaluate(*part) : out_.value({Op::kConstant, 0, 0, 0, 0, 0, truth}));
    out_.jump(after);
  }
  out_.enter(after);
  return out_.raw_load(result);
}

Register Translator::current_exception() {
  return out_.raw_load(caught_.empty() ? out_.raw_load(out_.value({Op::kGlobal, 0, 0, 0, 0, ir::kCaughtException}))
                                       : caught_.back().second);
}

void Translator::throw_expression(const clang::CXXThrowExpr& expr) {
  ir::Instruction instruction{Op::kThrow, 0, 0, 0, 0, ir::kUnknownException, 0, site_of(&expr)};
  if (const clang::Expr* thrown = expr.getSubExpr()) {
    const Register object = temporary();
    initialise(object, *thrown);
    instruction.a = out_.raw_load(object);
    instruction.symbol =
        symbols_.type(thrown->getType()->isPointerType() ? thrown->getType()->getPointeeType() : thrown->getType());
  } else {
    instruction.a = current_exception();
    if (!caught_.empty()) {
      instruction.flags = ir::kRethrow;
      instruction.b = caught_.back().first;
    }
  }
  out_.terminate(std::move(instruction), {unwind_target()});
}

}  // namespace sluice::frontend
