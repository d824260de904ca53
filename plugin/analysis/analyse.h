// The entry point of the analysis: program in, findings out.
#pragma once

#include "analysis/result.h"
#include "ir/program.h"

namespace sluice::analysis {

struct Options {
  /// The program is the link of every file, so a body in another file is in sight and needs no bounds.
  bool whole_program = false;
};

/// Runs all ten checks. Front ends drop the findings of those that are switched off.
Result analyse(const ir::Program& program, const Options& options = {});

}  // namespace sluice::analysis
