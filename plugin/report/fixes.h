// Applies fix-its to the text of files.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "report/diagnostics.h"

namespace sluice::report {

struct FixPlan {
  std::map<std::string, std::string> new_contents;  ///< By path.
  std::vector<const analysis::Finding*> fixed;
};

/// An edit that several findings ask for is made once. A fix that touches an earlier one is left out whole.
FixPlan plan_fixes(const std::vector<Diagnostic>& diagnostics, Sources& sources);

}  // namespace sluice::report
