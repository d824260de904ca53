// The rules that the analysis relies on without checking them again.
#pragma once

#include "ir/program.h"

namespace sluice::ir {

/// Throws std::runtime_error, naming the broken rule, unless every reference is in range and every block well formed.
void validate(const Program& program);

}  // namespace sluice::ir
