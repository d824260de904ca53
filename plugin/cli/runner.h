// Runs clang-tidy with the plugin over a project's files, in parallel and through the cache.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/options.h"
#include "cli/project.h"
#include "report/unit_report.h"

namespace sluice::cli {

/// What clang-tidy is given after the globs of .clang-tidy. The real choice of checks is applied to the reports.
inline constexpr std::string_view kAllChecksAlone = "-*,sluice-*";

struct RunSummary {
  std::size_t checked = 0;
  std::size_t cached = 0;           ///< Of those checked.
  std::vector<std::string> errors;  ///< Why the others were not.
};

/// A std::exception from `take` makes the unit count as not checked.
/// Throws std::runtime_error if no file can be checked, as when the plugin does not load.
RunSummary run_units(const Project& project, const ProjectOptions& options,
                     const std::function<void(const Unit&, report::UnitReport)>& take);

}  // namespace sluice::cli
