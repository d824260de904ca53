// Joins the programs of several files into one.
#pragma once

#include <vector>

#include "ir/program.h"

namespace sluice::ir {

/// Entities with the same key become one, and a definition replaces a declaration.
Program link(std::vector<Program> units);

}  // namespace sluice::ir
