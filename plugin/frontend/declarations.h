// Finds what there is to translate, and the misplaced annotations on the way.
#pragma once

#include "frontend/unit.h"

namespace sluice::frontend {

/// Finds the principals and stage orders, in system headers too.
void declare_policy(Unit& unit, const clang::DeclContext& scope);

/// Queues the bodies in a declaration and in all that it contains or is instantiated to.
void visit_declaration(Unit& unit, const clang::Decl& decl);

/// Reports the annotations that make no sense on this declaration.
void check_marks(Unit& unit, const clang::NamedDecl& decl);

}  // namespace sluice::frontend
