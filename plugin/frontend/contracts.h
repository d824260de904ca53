// Finds the declarations that a function's body must live up to.
#pragma once

#include <vector>

#include "frontend/unit.h"

namespace sluice::frontend {

std::vector<ir::Contract> contracts_of(Unit& unit, const clang::FunctionDecl& definition);

std::vector<ir::Contract> overridden_contracts(Unit& unit, const clang::CXXMethodDecl& method);

/// Who may know whether a call throws, if its body is out of sight. Empty if that depends on no labelled data.
PrincipalList admitted_throws(Unit& unit, const clang::FunctionDecl& function);

}  // namespace sluice::frontend
