#include "cli/outcome.h"

#include <algorithm>
#include <set>
#include <stdexcept>
#include <tuple>

#include "analysis/analyse.h"
#include "config/load.h"
#include "config/text.h"
#include "ir/link.h"
#include "ir/serialise.h"
#include "report/check_set.h"
#include "report/nolint.h"
#include "report/sort_unique.h"

namespace sluice::cli {
namespace {

/// What the .clang-tidy files of the units that read a file ask for in it.
struct FileSettings {
  report::CheckSet enabled;
  report::CheckSet as_errors;
  bool shown = false;
};

using Settings = std::map<std::string, FileSettings>;

auto position_of(const analysis::SourceRange& range) { return std::tie(range.file, range.line, range.column); }

auto identity_of(const analysis::Finding& finding) {
  return std::tuple_cat(position_of(finding.range), std::tie(finding.check, finding.message));
}

/// Files may reach one finding by different ways. The shortest is kept, so that the order of the jobs does not show.
auto rank_of(const analysis::Finding& finding) {
  std::string way = finding.function + finding.remedy;
  for (const analysis::Note& note : finding.flow)
    way += note.range.file + std::to_string(note.range.line) + note.message;
  return std::pair(finding.flow.size(), way);
}

/// Two instantiations of a template may have the same place and name, and yet different stages.
std::string shape_of(const analysis::StagePlan& plan) {
  std::string shape;
  for (const analysis::Stage& stage : plan.stages) {
    shape += '\n' + stage.label;
    for (const analysis::PlannedAccess& access : stage.accesses) shape += (access.writes ? "\tw" : "\tr") + access.name;
  }
  return shape;
}

class Collector {
 public:
  Collector(const ProjectOptions& options, Outcome& outcome) : options_(options), outcome_(outcome) {}

  void add(const Unit& unit, report::UnitReport report) {
    std::string_view configured = report.checks;
    if (config::ends_with(configured, kAllChecksAlone)) configured.remove_suffix(kAllChecksAlone.size());
    const report::CheckSet enabled = report::enabled_checks(configured, options_.checks);
    const report::CheckSet as_errors = report::checks_matching(report.warnings_as_errors);
    some_check_is_on_ |= enabled.any();

    Settings own_settings;
    for (const report::Input& input : report.inputs) {
      FileSettings& settings = (options_.whole_program ? program_settings_ : own_settings)[input.path];
      if (!input.system) outcome_.own_files[input.path] = input.digest;
      if (!unit.requested) continue;
      settings.enabled |= enabled;
      settings.as_errors |= as_errors;
      settings.shown |= input.shown;
    }
    if (!report.configuration_path.empty()) {
      Uses& uses = configurations_[report.configuration_path];
      uses.declarations.insert(report.matched_declarations.begin(), report.matched_declarations.end());
      uses.principals.insert(report.principals.begin(), report.principals.end());
    }
    if (options_.whole_program) {
      programs_.push_back(ir::deserialise(report.program));
    } else {
      select(std::move(report.result), own_settings);
    }
  }

  void finish(const Project& project) {
    std::vector<std::string>& errors = outcome_.run.errors;
    if (!programs_.empty()) select(analysis::analyse(ir::link(std::move(programs_)), {true}), program_settings_);
    drop_repeats();
    for (const report::Diagnostic& shown : outcome_.diagnostics) hidden_.erase(identity_of(shown.finding));
    outcome_.hidden = hidden_.size();

    if (!errors.empty()) return;
    if (!some_check_is_on_ && !project.shard) {
      errors.emplace_back("every check is switched off, by .clang-tidy or --checks, so nothing was checked");
    }
    find_unused_entries(project.is_complete, outcome_.shard ? outcome_.shard->unused_entries : errors);
  }

 private:
  struct Uses {
    std::set<std::string> declarations;
    std::set<std::string> principals;
  };

  /// As under clang-tidy, a finding is shown if it, or one of its notes, is in a file that is.
  void select(analysis::Result result, const Settings& settings) {
    const auto settings_of = [&](const analysis::SourceRange& range) {
      const auto found = settings.find(range.file);
      return found != settings.end() ? found->second : FileSettings{report::CheckSet().set(), {}, true};
    };
    for (analysis::Finding& finding : result.findings) {
      FileSettings chosen = settings_of(finding.range);
      for (const analysis::Note& note : finding.flow) {
        if (!chosen.shown && settings.count(note.range.file) != 0 && settings_of(note.range).shown) {
          chosen = settings_of(note.range);
        }
      }
      if (!report::has(chosen.enabled, finding.check)) continue;
      const bool is_error = report::has(chosen.as_errors, finding.check);
      if (suppressions_.suppresses(finding)) {
        outcome_.suppressed.push_back(std::move(finding));
      } else if (chosen.shown) {
        outcome_.diagnostics.push_back({std::move(finding), is_error});
      } else {
        hidden_.insert(identity_of(finding));
      }
    }
    std::move(result.plans.begin(), result.plans.end(), std::back_inserter(outcome_.plans));
    std::move(result.downgrades.begin(), result.downgrades.end(), std::back_inserter(outcome_.downgrades));
  }

  void drop_repeats() {
    using analysis::Downgrade, analysis::StagePlan, report::Diagnostic, report::sort_unique;
    sort_unique(
        outcome_.diagnostics, [](const Diagnostic& d) { return identity_of(d.finding); },
        [](const Diagnostic& d) { return std::pair(!d.is_error, rank_of(d.finding)); });
    sort_unique(outcome_.suppressed, identity_of, rank_of);
    sort_unique(
        outcome_.plans,
        [](const StagePlan& p) { return std::tuple_cat(position_of(p.range), std::tuple(shape_of(p))); },
        [](const StagePlan& p) { return p.function; });
    sort_unique(
        outcome_.downgrades,
        [](const Downgrade& d) {
          return std::tuple_cat(position_of(d.range), std::tie(d.endorses, d.label, d.reason));
        },
        [](const Downgrade& d) { return d.function; });
  }

  void find_unused_entries(bool whole_project, std::vector<std::string>& errors) const {
    for (const auto& [path, uses] : configurations_) {
      config::Configuration configuration = config::load(path);
      configuration.path = report::relative_to(outcome_.root, path);  // The same on each shard's machine.
      for (std::string& error :
           config::unused_entries(configuration, uses.declarations, uses.principals, whole_project)) {
        errors.push_back(std::move(error));
      }
    }
  }

  const ProjectOptions& options_;
  Outcome& outcome_;
  report::Suppressions suppressions_{outcome_.sources};
  bool some_check_is_on_ = false;
  std::set<std::tuple<std::string, unsigned, unsigned, analysis::Check, std::string>> hidden_;
  std::map<std::string, Uses> configurations_;
  std::vector<ir::Program> programs_;
  Settings program_settings_;
};

}  // namespace

Outcome analyse_project(const ProjectOptions& options) {
  Outcome outcome;
  try {
    report::enabled_checks("", options.checks);  // Refuses a mistyped name before any work.
    const Project project = find_project(options);
    outcome.files = project.units.size();
    outcome.root = project.root;
    outcome.shard = project.shard;
    Collector collector(options, outcome);
    outcome.run = run_units(
        project, options, [&](const Unit& unit, report::UnitReport report) { collector.add(unit, std::move(report)); });
    collector.finish(project);
  } catch (const std::exception& error) {
    outcome.run.errors.emplace_back(error.what());
  }
  return outcome;
}

}  // namespace sluice::cli
