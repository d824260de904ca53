// Joins the files' reports into the findings that the user asked for.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/options.h"
#include "cli/runner.h"
#include "report/diagnostics.h"
#include "report/sarif.h"

namespace sluice::cli {

/// Its lists are sorted by position, and hold each entry once however many files gave it.
struct Outcome {
  std::vector<report::Diagnostic> diagnostics;
  std::vector<analysis::Finding> suppressed;  ///< By a comment.
  std::vector<analysis::StagePlan> plans;
  std::vector<analysis::Downgrade> downgrades;
  std::size_t hidden = 0;  ///< Findings in system headers, or in those that the header filter leaves out.
  std::size_t files = 0;
  RunSummary run;
  std::string root;
  std::optional<report::Shard> shard;
  std::map<std::string, std::string> own_files;  ///< The digest of each file read that is not a system header.
  report::Sources sources;
};

/// Every failure ends up in the outcome's errors.
Outcome analyse_project(const ProjectOptions& options);

}  // namespace sluice::cli
