#include "frontend/declarations.h"
#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

bool rethrows(const clang::Stmt* stmt) {
  const auto* thrown = dyn_cast_or_null<clang::CXXThrowExpr>(stmt);
  if (thrown != nullptr && thrown->getSubExpr() == nullptr) return true;
  return stmt != nullptr && !isa<clang::LambdaExpr>(stmt) && llvm::any_of(stmt->children(), rethrows);
}

bool uses_locals(const clang::Stmt* stmt) {
  if (stmt == nullptr) return false;
  const auto* named = dyn_cast<clang::DeclRefExpr>(stmt);
  const auto* variable = named != nullptr ? dyn_cast<clang::VarDecl>(named->getDecl()) : nullptr;
  return isa<clang::CXXThisExpr>(stmt) || isa<clang::LambdaExpr>(stmt) ||
         (variable != nullptr && variable->hasLocalStorage()) ||
         (named != nullptr && isa<clang::BindingDecl>(named->getDecl())) || llvm::any_of(stmt->children(), uses_locals);
}

// Only literals: a named constant may have a label.
std::optional<bool> literal_truth(const clang::Expr& test) {
  const clang::Expr* inner = test.IgnoreParenImpCasts();
  if (const auto* truth = dyn_cast<clang::CXXBoolLiteralExpr>(inner)) return truth->getValue();
  if (const auto* number = dyn_cast<clang::IntegerLiteral>(inner)) return number->getValue() != 0;
  return std::nullopt;
}

void collect_labels(const clang::Stmt* stmt, std::vector<const clang::LabelDecl*>& labels) {
  if (stmt == nullptr) return;
  if (const auto* address = dyn_cast<clang::AddrLabelExpr>(stmt)) labels.push_back(address->getLabel());
  for (const clang::Stmt* child : stmt->children()) collect_labels(child, labels);
}

}  // namespace

void Translator::scoped_statement(const clang::Stmt* stmt) {
  const Scope scope = open_scope();
  statement(stmt);
  close_scope(scope);
}

void Translator::statement(const clang::Stmt* stmt) {
  using clang::Stmt;
  if (stmt == nullptr) return;
  check_budget();
  if (const auto* expr = dyn_cast<clang::Expr>(stmt)) {
    const Scope scope = open_scope();
    evaluate(*expr);
    return close_scope(scope);
  }
  const Scope scope = open_scope();
  switch (stmt->getStmtClass()) {
    case Stmt::NullStmtClass:
      return;
    case Stmt::DeclStmtClass:
      for (const clang::Decl* decl : cast<clang::DeclStmt>(stmt)->decls()) declaration(*decl);
      return;
    case Stmt::AttributedStmtClass:
      return statement(cast<clang::AttributedStmt>(stmt)->getSubStmt());
    case Stmt::LabelStmtClass:
      label_cleanups_[cast<clang::LabelStmt>(stmt)->getDecl()] = cleanups_.size();
      out_.enter(block_of(cast<clang::LabelStmt>(stmt)->getDecl()));
      return statement(cast<clang::LabelStmt>(stmt)->getSubStmt());
    case Stmt::CaseStmtClass:
    case Stmt::DefaultStmtClass:
      out_.enter(block_of(stmt));
      return statement(cast<clang::SwitchCase>(stmt)->getSubStmt());
    case Stmt::CompoundStmtClass:
      compounds_.emplace_back(stmt, cleanups_.size());
      for (const Stmt* inner : stmt->children()) statement(inner);
      compounds_.pop_back();
      break;
    case Stmt::IfStmtClass:
      if_statement(*cast<clang::IfStmt>(stmt));
      break;
    case Stmt::WhileStmtClass: {
      const auto& s = *cast<clang::WhileStmt>(stmt);
      loop(s.getConditionVariableDeclStmt(), s.getCond(), nullptr, s.getBody(), nullptr);
      break;
    }
    case Stmt::ForStmtClass: {
      const auto& s = *cast<clang::ForStmt>(stmt);
      statement(s.getInit());
      loop(s.getConditionVariableDeclStmt(), s.getCond(), nullptr, s.getBody(), s.getInc());
      break;
    }
    case Stmt::CXXForRangeStmtClass: {
      const auto& s = *cast<clang::CXXForRangeStmt>(stmt);
      statement(s.getInit());
      for (const Stmt* setup : {s.getRangeStmt(), s.getBeginStmt(), s.getEndStmt()}) statement(setup);
      loop(nullptr, s.getCond(), s.getLoopVarStmt(), s.getBody(), s.getInc());
      break;
    }
    case Stmt::DoStmtClass:
      do_statement(*cast<clang::DoStmt>(stmt));
      break;
    case Stmt::SwitchStmtClass:
      switch_statement(*cast<clang::SwitchStmt>(stmt));
      break;
    case Stmt::BreakStmtClass:
      return jump_to(break_targets_.back(), site_of(stmt));
    case Stmt::ContinueStmtClass:
      return jump_to(continue_targets_.back(), site_of(stmt));
    case Stmt::GotoStmtClass:
      return goto_statement(*cast<clang::GotoStmt>(stmt)->getLabel(), site_of(stmt));
    case Stmt::IndirectGotoStmtClass: {
      std::vector<const clang::LabelDecl*> labels;
      collect_labels(function_ != nullptr ? function_->getBody() : nullptr, labels);
      std::vector<BlockId> blocks;
      for (const clang::LabelDecl* label : labels) blocks.push_back(block_of(label));
      const Register chosen = evaluate(*cast<clang::IndirectGotoStmt>(stmt)->getTarget());
      out_.terminate({blocks.empty() ? Op::kStop : Op::kBranch, 0, 0, chosen, 0, 0, 0, site_of(stmt)}, blocks);
      break;
    }
    case Stmt::ReturnStmtClass:
      return_statement(cast<clang::ReturnStmt>(stmt)->getRetValue(), site_of(stmt));
      break;
    case Stmt::CXXTryStmtClass:
      try_statement(*cast<clang::CXXTryStmt>(stmt));
      break;
    case Stmt::GCCAsmStmtClass:
    case Stmt::MSAsmStmtClass:
      assembly(*cast<clang::AsmStmt>(stmt));
      break;
    case Stmt::CoroutineBodyStmtClass:
      statement(cast<clang::CoroutineBodyStmt>(stmt)->getBody());
      break;
    case Stmt::CoreturnStmtClass:
      coroutine_return(*cast<clang::CoreturnStmt>(stmt));
      break;
    case Stmt::CapturedStmtClass:
      statement(cast<clang::CapturedStmt>(stmt)->getCapturedStmt());
      break;
    default:
      lose_track(kNothing, "this kind of statement", site_of(stmt));
      for (const Stmt* inner : stmt->children()) statement(inner);
  }
  close_scope(scope);
}

void Translator::declaration(const clang::Decl& decl) {
  const auto* variable = dyn_cast<clang::VarDecl>(&decl);
  if (variable == nullptr) return visit_declaration(unit_, decl);
  check_marks(unit_, *variable);
  if (variable->isStaticLocal()) static_variable(*variable);
  if (variable->hasLocalStorage()) local_variable(*variable);
  if (const auto* decomposed = dyn_cast<clang::DecompositionDecl>(variable)) {
    for (const clang::BindingDecl* binding : decomposed->bindings()) {
      if (binding->getHoldingVar() != nullptr) local_variable(*binding->getHoldingVar());
    }
  }
}

void Translator::local_variable(const clang::VarDecl& variable) {
  const ir::SymbolId symbol = symbols_.variable(variable);
  const std::uint32_t number = variables_[&variable] = out_.add_variable(symbol);
  const clang::QualType type = variable.getType();
  out_.effect({Op::kDeclare, 0, 0, 0, 0, 0, number});
  const Register address = out_.variable(number);
  if (const clang::VariableArrayType* array = unit_.context.getAsVariableArrayType(type)) {
    out_.raw_store(out_.field(address, ir::kShapeStep), evaluate(*array->getSizeExpr()));
  }
  std::vector<LocalObject> objects;
  if (const clang::Expr* value = variable.getInit()) {
    std::swap(objects, extended_temporaries_);
    const bool was_making_guard = std::exchange(is_making_guard_, true);
    const bool was_initialising = std::exchange(is_initialising_local_, true);
    const Scope scope = open_scope();
    if (!type->isReferenceType()) {
      initialise(address, *value);
    } else {
      const Register referent = evaluate(*value);
      out_.raw_store(address, referent);
      if (!symbols_[symbol].label.empty()) {
        out_.effect({Op::kRequire, 0, 0, read({referent, value->getType(), true, value}), own_owner(), symbol, 0,
                     site_of(value)});
      }
    }
    close_scope(scope);
    is_making_guard_ = was_making_guard;
    is_initialising_local_ = was_initialising;
    std::swap(objects, extended_temporaries_);
  }
  live_variables_.push_back(number);
  objects.push_back({address, type});
  if (const auto* attribute = variable.getAttr<clang::CleanupAttr>()) {
    const Register holder = out_.variable(out_.add_variable());
    out_.raw_store(holder, out_.with(out_.with(kNothing, ir::kOwnedStep, address), ir::kShapeStep,
                                     function_value(*attribute->getFunctionDecl())));
    objects.push_back({holder,
                       {},
                       unit_.deleter_thunk(unit_.context.getPointerType(attribute->getFunctionDecl()->getType()),
                                           unit_.context.getPointerType(type))});
  }
  for (const auto& [object, object_type, deleter] : objects) {
    if (deleter != ir::kNoSymbol) {
      cleanups_.push_back({Cleanup::Kind::kDestroy, object, out_.value({Op::kSavePc}), deleter, 0, 0,
                           unit_.sites.of(variable.getLocation())});
      continue;
    }
    if (!object_type->isRecordType() && !object_type->isArrayType()) continue;
    const clang::CXXRecordDecl* guard = unit_.guard_in(object_type);
    // An object that is returned lives on in the caller.
    const bool is_returned = variable.isNRVOVariable() || (guard != nullptr && function_ != nullptr &&
                                                           is_same_class(function_->getReturnType(), object_type));
    if (guard == nullptr && !unit_.needs_destruction(object_type)) continue;
    const ir::SiteId site = unit_.sites.of(variable.getLocation());
    if (is_returned && unit_.needs_destruction(object_type)) {
      cleanups_.push_back({Cleanup::Kind::kDestroyIfUnwinding, object, kNothing,
                           unit_.destructor_thunk(object_type, false), 0, 0, site});
    }
    if (is_returned) continue;
    if (guard != nullptr) begin_transaction(unit_.commits_on_exit(*guard), site);
    destroy_at_scope_end(object, object_type, site);
  }
}

// Which call makes a static matters only if its value depends on the call. Otherwise it is made like a global, and the
// initialiser runs here just for its effects.
void Translator::static_variable(const clang::VarDecl& variable) {
  const clang::Expr* value = variable.getInit();
  if (value == nullptr) return;
  const Scope scope = open_scope();
  const Register initial = evaluate(*value);
  if (uses_locals(value) || holds_code(variable.getType())) {
    store(out_.value({Op::kGlobal, 0, 0, 0, 0, symbols_.variable(variable)}), initial, variable.getType(),
          site_of(value), ir::kWeak);
  } else {
    unit_.require_initialiser(variable);
  }
  close_scope(scope);
}

void Translator::full_condition(const clang::Expr& test, const Target& if_true, const Target& if_false) {
  const Scope scope = open_scope();
  condition(test, if_true, if_false);
  close_scope(scope);
}

void Translator::condition(const clang::Expr& test, const Target& if_true, const Target& if_false) {
  check_budget();
  const clang::Expr& inner = *test.IgnoreParens();
  if (const auto* full = dyn_cast<clang::ExprWithCleanups>(&inner))
    return condition(*full->getSubExpr(), if_true, if_false);
  if (const std::optional<bool> truth = literal_truth(inner)) return jump_to(*truth ? if_true : if_false);
  if (const auto* negation = dyn_cast<clang::UnaryOperator>(&inner);
      negation != nullptr && negation->getOpcode() == clang::UO_LNot) {
    return condition(*negation->getSubExpr(), if_false, if_true);
  }
  if (const auto* logical = dyn_cast<clang::BinaryOperator>(&inner); logical != nullptr && logical->isLogicalOp()) {
    // The temporaries of the left operand live on through the right one.
    const Target right{out_.new_block(), SIZE_MAX};
    const bool is_and = logical->getOpcode() == clang::BO_LAnd;
    condition(*logical->getLHS(), is_and ? right : if_true, is_and ? if_false : right);
    out_.enter(right.block);
    return condition(*logical->getRHS(), if_true, if_false);
  }
  const Register decision = read(operand(inner));
  std::vector<BlockId> blocks;
  for (const Target* way : {&if_true, &if_false})
    blocks.push_back(way->cleanups >= cleanups_.size() ? way->block : out_.new_block());
  out_.terminate({Op::kBranch, ir::kTwoWay, 0, decision, 0, 0, 0, site_of(&inner)}, blocks);
  for (const Target* way : {&if_true, &if_false}) {
    if (way->cleanups >= cleanups_.size()) continue;
    out_.enter(blocks[way == &if_true ? 0 : 1]);
    jump_to(*way);
  }
}

void Translator::if_statement(const clang::IfStmt& stmt) {
  statement(stmt.getInit());
  statement(stmt.getConditionVariableDeclStmt());
  if (stmt.isConstexpr()) return scoped_statement(*stmt.getNondiscardedCase(unit_.context));
  const Target then = target(out_.new_block());
  const Target otherwise = target(out_.new_block());
  const BlockId after = out_.new_block();
  if (stmt.getCond() != nullptr) {
    full_condition(*stmt.getCond(), then, otherwise);
  } else {
    out_.terminate({Op::kBranch}, {then.block, otherwise.block});
  }
  out_.enter(then.block);
  scoped_statement(stmt.getThen());
  out_.jump(after);
  out_.enter(otherwise.block);
  scoped_statement(stmt.getElse());
  out_.enter(after);
}

void Translator::loop(const clang::Stmt* before_test, const clang::Expr* test, const clang::Stmt* before_body,
                      const clang::Stmt* body, const clang::Expr* step) {
  const BlockId head = out_.new_block();
  const Target after = target(out_.new_block());
  out_.enter(head);
  const Scope round = open_scope();
  statement(before_test);
  const Target inside = target(out_.new_block());
  const Target next = target(out_.new_block());
  if (test != nullptr) full_condition(*test, inside, after);
  out_.enter(inside.block);
  break_targets_.push_back(after);
  continue_targets_.push_back(next);
  const Scope element = open_scope();
  statement(before_body);
  statement(body);
  close_scope(element);
  break_targets_.pop_back();
  continue_targets_.pop_back();
  out_.enter(next.block);
  statement(step);
  close_scope(round);
  out_.jump(head);
  out_.enter(after.block);
}

void Translator::do_statement(const clang::DoStmt& stmt) {
  const Target head = target(out_.new_block());
  const Target next = target(out_.new_block());
  const Target after = target(out_.new_block());
  out_.enter(head.block);
  break_targets_.push_back(after);
  continue_targets_.push_back(next);
  scoped_statement(stmt.getBody());
  break_targets_.pop_back();
  continue_targets_.pop_back();
  out_.enter(next.block);
  full_condition(*stmt.getCond(), head, after);
  out_.enter(after.block);
}

void Translator::switch_statement(const clang::SwitchStmt& stmt) {
  statement(stmt.getInit());
  statement(stmt.getConditionVariableDeclStmt());
  const Scope scope = open_scope();
  const Register decision = evaluate(*stmt.getCond());
  close_scope(scope);
  const Target after = target(out_.new_block());
  std::vector<BlockId> blocks;
  bool has_default = false;
  for (const clang::SwitchCase* label = stmt.getSwitchCaseList(); label != nullptr;
       label = label->getNextSwitchCase()) {
    blocks.push_back(block_of(static_cast<const clang::Stmt*>(label)));
    has_default |= isa<clang::DefaultStmt>(label);
  }
  if (!has_default) blocks.push_back(after.block);
  out_.terminate({Op::kBranch, 0, 0, decision, 0, 0, 0, site_of(stmt.getCond())}, std::move(blocks));
  break_targets_.push_back(after);
  scoped_statement(stmt.getBody());
  break_targets_.pop_back();
  out_.enter(after.block);
}

BlockId Translator::block_of(const void* label) {
  const auto [entry, is_new] = labels_.try_emplace(label, 0);
  if (is_new) entry->second = out_.new_block();
  return entry->second;
}

void Translator::goto_statement(const clang::LabelDecl& label, ir::SiteId site) {
  const clang::SourceManager& sources = unit_.context.getSourceManager();
  std::size_t cleanups = cleanups_.size();
  if (const auto passed = label_cleanups_.find(&label); passed != label_cleanups_.end()) {
    cleanups = std::min(cleanups, passed->second);
  } else {
    for (const auto& [compound, outside] : llvm::reverse(compounds_)) {
      if (sources.isBeforeInTranslationUnit(label.getStmt()->getBeginLoc(), compound->getEndLoc())) break;
      cleanups = outside;
    }
  }
  jump_to({block_of(&label), cleanups}, site);
}

void Translator::return_statement(const clang::Expr* result, ir::SiteId site) {
  if (result != nullptr && function_ != nullptr) {
    const bool was_making_guard = std::exchange(is_making_guard_, true);
    const clang::QualType type = function_->getReturnType();
    const Register slot = out_.variable(0);
    if (type->isVoidType() || is_wrapper_) {
      evaluate(*result);
    } else if (type->isReferenceType()) {
      out_.raw_store(slot, evaluate(*result));
    } else {
      initialise(slot, *result);
    }
    is_making_guard_ = was_making_guard;
    if (!symbols_[symbol_].label.empty() && !symbols_[symbol_].is(ir::kIsOutput) && !type->isVoidType()) {
      // Callers in sight meet the referent's own label when they use it. Others have only this one.
      const std::uint32_t flags = symbols_[symbol_].is(ir::kExported) ? ir::kDeep : ir::kDeep | ir::kRaw;
      const Register returned = out_.value(
          {Op::kLoad, unit_.may_hold_pointers(type) ? flags : std::uint32_t{ir::kRaw}, 0, slot, 0, 0, 0, site});
      out_.effect({Op::kRequire, 0, 0, returned, own_owner(), symbol_, 0, site});
    }
  }
  jump_to(return_target_, site);
}

void Translator::try_statement(const clang::CXXTryStmt& stmt) {
  const clang::CXXCatchStmt& last = *stmt.getHandler(stmt.getNumHandlers() - 1);
  const bool swallows_all = last.getExceptionDecl() == nullptr && !rethrows(last.getHandlerBlock());
  const BlockId after = out_.new_block();
  BlockId next = out_.new_block();
  cleanups_.push_back({Cleanup::Kind::kTry, kNothing, kNothing, 0, 0, swallows_all ? ir::kTrapsRetry : 0U, 0, next});
  statement(stmt.getTryBlock());
  cleanups_.pop_back();
  out_.jump(after);
  for (unsigned i = 0; i < stmt.getNumHandlers(); ++i) {
    const clang::CXXCatchStmt& handler = *stmt.getHandler(i);
    const clang::VarDecl* variable = handler.getExceptionDecl();
    clang::QualType type = variable != nullptr ? variable->getType().getNonReferenceType() : clang::QualType();
    if (!type.isNull() && type->isPointerType()) type = type->getPointeeType();
    const BlockId body = out_.new_block();
    const Register caught = out_.new_register();
    out_.enter(std::exchange(next, &handler == &last ? unwind_target() : out_.new_block()));
    out_.terminate({Op::kCatch, exception_flags() | (&handler == &last ? 0U : ir::kInTry), caught, 0, 0,
                    type.isNull() ? ir::SymbolId{ir::kNoSymbol} : symbols_.type(type), 0, site_of(&handler)},
                   {body, next});
    out_.enter(body);
    const Scope scope = open_scope();
    const Register exception = temporary();
    out_.raw_store(exception, out_.member(caught, ir::kNoSymbol));
    out_.raw_store(out_.value({Op::kGlobal, 0, 0, 0, 0, ir::kCaughtException}), exception);
    if (variable != nullptr) {
      variables_[variable] = out_.add_variable(symbols_.variable(*variable));
      out_.raw_store(out_.variable(variables_[variable]),
                     variable->getType()->isReferenceType() ? exception : out_.raw_load(exception));
    }
    caught_.emplace_back(caught, exception);
    statement(handler.getHandlerBlock());
    caught_.pop_back();
    close_scope(scope);
    out_.jump(after);
  }
  out_.enter(after);
}

void Translator::assembly(const clang::AsmStmt& stmt) {
  std::vector<Register> inputs;
  Operands outputs;
  for (const clang::Expr* input : stmt.inputs()) inputs.push_back(inspect(operand(*input), true));
  for (const clang::Expr* output : stmt.outputs()) {
    outputs.push_back(operand(*output));
    inputs.push_back(read(outputs.back()));
  }
  const Register all = out_.combine(inputs);
  lose_track(all, "inline assembly", site_of(&stmt));
  for (const Operand& output : outputs) store(output.reg, all, output.type, site_of(output), ir::kWeak);
}

}  // namespace sluice::frontend
