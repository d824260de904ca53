// A coroutine's body is analysed like any other. Its promise, and who resumes it, are not followed.
#include "frontend/translator.h"

namespace sluice::frontend {

Register Translator::suspension(const clang::CoroutineSuspendExpr& expr) {
  const Register awaited = inspect(operand(*expr.getCommonExpr()), false);
  const auto* body = dyn_cast_or_null<clang::CoroutineBodyStmt>(function_ != nullptr ? function_->getBody() : nullptr);
  const bool has_labels = body != nullptr && unit_.names_a_label(body->getBody());
  lose_track(awaited, "a coroutine past this suspension", site_of(&expr), has_labels ? ir::kTouchesLabels : 0U);
  return expr.isGLValue() ? address_of({awaited, expr.getType()}) : awaited;
}

void Translator::coroutine_return(const clang::CoreturnStmt& stmt) {
  if (const clang::Expr* result = stmt.getOperand()) {
    const Register value = out_.combine({read(operand(*result))});
    lose_track(value, "what the promise does with this result", site_of(&stmt));
    out_.raw_store(out_.variable(0), value, ir::kWeak);
  }
  jump_to(return_target_, site_of(&stmt));
}

}  // namespace sluice::frontend
