#include "frontend/lower.h"

#include "frontend/declarations.h"
#include "frontend/unit.h"
#include "ir/stack.h"

namespace sluice::frontend {

Lowered lower(clang::ASTContext& context, const config::Configuration& configuration, const Options& options) {
  Lowered lowered;
  const clang::TranslationUnitDecl& file = *context.getTranslationUnitDecl();
  const bool can_have_labels = !file.lookup(&context.Idents.get("sluice")).empty() || !configuration.path.empty();
  if (!can_have_labels && !options.whole_program) return lowered;
  ir::run_on_large_stack([&] {
    Unit unit(context, configuration, options, lowered);
    declare_policy(unit, file);
    unit.marks.apply_configuration();
    visit_declaration(unit, file);
    unit.translate_all();
  });
  return lowered;
}

}  // namespace sluice::frontend
