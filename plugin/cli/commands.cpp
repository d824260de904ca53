// sluice check, sluice merge and sluice stages.
#include <algorithm>
#include <filesystem>
#include <optional>
#include <stdexcept>

#include "cli/console.h"
#include "cli/options.h"
#include "cli/outcome.h"
#include "config/text.h"
#include "report/compare.h"
#include "report/fixes.h"
#include "report/review.h"
#include "report/rules.h"

namespace sluice::cli {
namespace {

namespace fs = std::filesystem;
using report::counted;
using Baseline = std::optional<report::SarifLog>;

constexpr int kMostFixRounds = 8;  // A function's new bounds may call for bounds on its callers.
constexpr std::size_t kMostResultsOnGitHub = 25'000;

Baseline read_baseline(const ReportOptions& options) {
  if (options.baseline.empty()) return std::nullopt;
  return report::read_sarif(config::read_file(options.baseline), options.baseline);
}

void write_output(const std::string& path, const std::string& text) {
  if (path.empty() || path == "-") return print_result(text);
  std::error_code ignored;  // Writing the file reports the cause.
  fs::create_directories(fs::path(path).parent_path(), ignored);
  config::write_file(path, text);
}

bool is_new(const report::SarifResult& result) { return result.state != report::BaselineState::kUnchanged; }

/// Prints the errors and the new findings, writes the SARIF file, and gives the exit code.
int conclude(const report::SarifLog& log, const ReportOptions& options, const std::string& findings,
             const std::string& summary) {
  std::error_code ignored;
  // A failed run must not replace the baseline with a report that lacks most of it.
  const bool would_lose_baseline = !log.errors.empty() && fs::equivalent(options.sarif, options.baseline, ignored);
  std::string write_error;
  try {
    if (!options.sarif.empty() && !would_lose_baseline) write_output(options.sarif, report::write_sarif(log));
  } catch (const std::runtime_error& error) {
    write_error = error.what();
  }
  if (options.sarif == "-") {
    print_tool_output(findings);
  } else {
    print_result(findings);
  }
  for (const std::string& error : log.errors) print_error(error);
  if (!write_error.empty()) print_error(write_error);
  if (!options.sarif.empty() && log.results.size() > kMostResultsOnGitHub) {
    print_note("GitHub code scanning takes at most " + counted(kMostResultsOnGitHub, "result") + " in a run");
  }
  const auto fresh = static_cast<std::size_t>(std::count_if(log.results.begin(), log.results.end(), is_new));
  if (!summary.empty()) {
    print_note(summary + ": " +
               (options.baseline.empty() ? counted(fresh, "finding")
                                         : counted(fresh, "new finding") + ", " +
                                               std::to_string(log.results.size() - fresh) + " in the baseline"));
  }
  return !log.errors.empty() || !write_error.empty() ? kNotChecked : fresh != 0 ? kFindings : kClean;
}

report::SarifLog log_of(Outcome& outcome, const Baseline& baseline) {
  const std::string root = outcome.root.empty() ? fs::current_path().string() : outcome.root;
  report::SarifLog log = report::make_sarif(outcome.diagnostics, root, outcome.sources);
  log.errors = outcome.run.errors;
  log.shard = outcome.shard;
  if (baseline) report::compare_with_baseline(log, *baseline);
  return log;
}

std::vector<report::Diagnostic> new_diagnostics(const Outcome& outcome, const report::SarifLog& log) {
  std::vector<report::Diagnostic> fresh;
  for (std::size_t i = 0; i < log.results.size(); ++i) {
    if (is_new(log.results[i])) fresh.push_back(outcome.diagnostics[i]);
  }
  return fresh;
}

/// Returns whether a file changed. System headers, and files edited since the analysis, are left alone.
bool apply_fixes(std::vector<report::Diagnostic> diagnostics, Outcome& outcome) {
  const auto may_edit = [&](const analysis::Edit& edit) {
    const auto analysed = outcome.own_files.find(edit.range.file);
    return analysed != outcome.own_files.end() &&
           analysed->second == report::digest(outcome.sources[edit.range.file].bytes());
  };
  for (report::Diagnostic& diagnostic : diagnostics) {
    std::vector<analysis::Edit>& fix = diagnostic.finding.fix;
    if (!std::all_of(fix.begin(), fix.end(), may_edit)) fix.clear();
  }
  const report::FixPlan plan = report::plan_fixes(diagnostics, outcome.sources);
  for (const auto& [path, content] : plan.new_contents) config::write_file(path, content);
  for (const analysis::Finding* finding : plan.fixed) {
    print_note("fixed " + report::relative_to(outcome.root, finding->range.file) + ":" +
               std::to_string(finding->range.line) + ": " + finding->message);
  }
  return !plan.new_contents.empty();
}

std::string summary_of(const Outcome& outcome) {
  const RunSummary& run = outcome.run;
  const std::string part = run.checked == outcome.files ? "" : std::to_string(run.checked) + " of ";
  return "checked " + part + counted(outcome.files, "file") +
         (run.cached == 0 ? "" : " (" + std::to_string(run.cached) + " from the cache)");
}

void list_checks() {
  for (std::size_t i = 0; i < analysis::kCheckNames.size(); ++i) {
    std::string name(analysis::kCheckNames[i]);
    name.resize(24, ' ');
    print_result(name + std::string(report::kRules[i].title) + "\n");
  }
}

}  // namespace

int run_check(const CheckOptions& options) {
  if (options.list_checks) {
    list_checks();
    return kClean;
  }
  Baseline baseline;
  try {
    baseline = read_baseline(options.report);
  } catch (const std::runtime_error& error) {  // An earlier run's report must not stay to be taken for this one's.
    return conclude({"", {}, {error.what()}, std::nullopt}, options.report, "", "");
  }
  for (int round = 0;; ++round) {
    Outcome outcome = analyse_project(options.project);
    const report::SarifLog log = log_of(outcome, baseline);
    const std::vector<report::Diagnostic> fresh = new_diagnostics(outcome, log);
    if (options.fix && !log.errors.empty() && round == 0) print_note("fixing nothing, since not all was checked");
    if (options.fix && log.errors.empty() && round < kMostFixRounds && apply_fixes(fresh, outcome)) continue;

    std::string findings;
    const bool colour = results_take_colour();
    for (const report::Diagnostic& found : fresh) findings += report::format_diagnostic(found, outcome.sources, colour);
    if (outcome.hidden != 0) {
      print_note("not showing " + counted(outcome.hidden, "finding") +
                 " in system headers or outside the HeaderFilterRegex of .clang-tidy");
    }
    const bool silent = options.project.quiet || (outcome.run.checked == 0 && !log.errors.empty());
    return conclude(log, options.report, findings, silent ? "" : summary_of(outcome));
  }
}

int run_merge(const MergeOptions& options) {
  std::vector<std::pair<std::string, report::SarifLog>> parts;
  for (const std::string& path : options.parts) {
    parts.emplace_back(path, report::read_sarif(config::read_file(path), path));
  }
  report::SarifLog log = report::merge(parts);
  if (const Baseline baseline = read_baseline(options.report)) report::compare_with_baseline(log, *baseline);
  std::string findings;
  for (const report::SarifResult& result : log.results) {
    if (is_new(result)) findings += report::format_result(result);
  }
  return conclude(log, options.report, findings, "merged " + counted(parts.size(), "report"));
}

int run_stages(const StagesOptions& options) {
  Outcome outcome = analyse_project(options.project);
  report::Review review{outcome.root,
                        {{}, std::move(outcome.plans), std::move(outcome.downgrades)},
                        std::move(outcome.suppressed),
                        outcome.run.errors};
  for (report::Diagnostic& found : outcome.diagnostics) review.result.findings.push_back(std::move(found.finding));
  for (const std::string& error : review.errors) print_error(error);

  const std::string format =
      options.format.empty() ? fs::path(options.output).extension().string() : "." + options.format;
  write_output(options.output, format == ".html"   ? report::review_as_html(review, outcome.sources)
                               : format == ".json" ? report::review_as_json(review)
                                                   : report::review_as_text(review));
  return review.errors.empty() ? kClean : kNotChecked;
}

}  // namespace sluice::cli
