#include "cli/runner.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <sstream>
#include <stdexcept>

#include "cli/cache.h"
#include "cli/compiler_flags.h"
#include "cli/console.h"
#include "cli/processes.h"
#include "cli/toolchain.h"
#include "config/load.h"
#include "config/text.h"

namespace sluice::cli {
namespace {

namespace fs = std::filesystem;

/// Empty if there is none.
std::string first_line_with(const std::string& output, std::string_view part) {
  std::istringstream lines(output);
  for (std::string line; std::getline(lines, line);) {
    if (config::contains(line, part)) return line;
  }
  return {};
}

std::string requested_configuration(const ProjectOptions& options) {
  const char* variable = std::getenv(report::kConfigurationVariable);
  const std::string path = !options.configuration.empty() ? options.configuration : variable ? variable : "";
  if (path.empty()) return {};
  config::load(path);  // A broken file is then one error, and a quick one.
  return fs::absolute(path);
}

class Runner {
 public:
  Runner(const Project& project, const ProjectOptions& options,
         const std::function<void(const Unit&, report::UnitReport)>& take)
      : project_(project),
        options_(options),
        take_(take),
        configuration_(requested_configuration(options)),
        tools_(find_toolchain(options)) {
    std::string directory = options.cache_directory;
    if (directory.empty() && !project.database.empty()) {
      directory = fs::path(project.database).parent_path() / ".cache" / "sluice";
    }
    if (!directory.empty() && !options.no_cache)
      cache_.emplace(directory, tools_, configuration_, options.whole_program);
  }

  RunSummary run() {
    const unsigned jobs = options_.jobs != 0 ? options_.jobs : processor_count();
    for (const std::size_t job : largest_first()) {
      if (answer_without_running(job)) continue;
      while (processes_.running() >= jobs) finish(processes_.wait());
      start(job);
    }
    while (processes_.running() > 0) finish(processes_.wait());
    if (!dropped_flags_.empty() && !options_.quiet) {
      std::string list;
      for (const std::string& flag : dropped_flags_) list += " " + flag;
      print_note("ignored flags that Clang does not take:" + list);
    }
    summary_.errors.assign(errors_.begin(), errors_.end());
    return summary_;
  }

 private:
  /// So that no long file starts last.
  std::vector<std::size_t> largest_first() const {
    std::multimap<std::uintmax_t, std::size_t, std::greater<>> by_size;
    std::error_code ignored;
    for (const Unit& unit : project_.units) by_size.emplace(fs::file_size(unit.real_path, ignored), by_size.size());
    std::vector<std::size_t> order;
    for (const auto& [size, job] : by_size) order.push_back(job);
    return order;
  }

  bool answer_without_running(std::size_t job) {
    const Unit& unit = project_.units[job];
    if (!unit.problem.empty()) {
      fail(unit, unit.problem);
    } else if (auto report = cache_ ? cache_->find(unit) : std::nullopt) {
      summary_.cached += deliver(unit, std::move(*report)) ? 1 : 0;
    } else {
      return false;
    }
    ++done_;
    return true;
  }

  void start(std::size_t job) {
    CompileCommand command = project_.units[job].command;
    Arguments& flags = command.arguments;
    const auto dropped = [&](const std::string& flag) { return dropped_flags_.count(flag) != 0; };
    flags.erase(std::remove_if(flags.begin(), flags.end(), dropped), flags.end());
    flags_in_use_[job] = flags;
    // Last in the search order, so that a project's own copy of the header wins.
    if (!tools_.include_directory.empty()) flags.insert(flags.end(), {"-idirafter", tools_.include_directory});
    flags.insert(flags.end(), {"-c", command.file});

    const std::string directory = processes_.prepare(job);
    config::write_file(directory + "/compile_commands.json", print_compile_database(command));
    processes_.start(job,
                     {tools_.clang_tidy, "--load=" + tools_.plugin, "--checks=" + std::string(kAllChecksAlone),
                      "--quiet", "--use-color=false", "-p", directory, command.file},
                     {report::kReportVariable + ("=" + directory) + "/report",
                      report::kWholeProgramVariable + std::string(options_.whole_program ? "=1" : ""),
                      report::kConfigurationVariable + ("=" + configuration_)});
    report_progress(job);
  }

  void report_progress(std::size_t job) const {
    if (options_.quiet) return;
    show_progress(done_, project_.units.size(), report::relative_to(project_.root, project_.units[job].real_path));
  }

  void finish(const Finished& run) {
    const Unit& unit = project_.units[run.job];
    // The flags after "--" are the user's own for this run, so a wrong one is an error.
    std::set<std::string> rejected = rejected_flags(flags_in_use_[run.job], run.output);
    for (const std::string& flag : options_.flags.value_or(Arguments())) rejected.erase(flag);
    if (!rejected.empty()) {
      dropped_flags_.insert(rejected.begin(), rejected.end());
      return start(run.job);
    }
    const std::string report_path = processes_.directory_of(run.job) + "/report";
    if (const std::string cause = failure_of(run, fs::exists(report_path)); !cause.empty()) {
      if (shown_outputs_.insert(run.output).second) print_tool_output(run.output);
      fail(unit, cause);
    } else {
      report::UnitReport report = report::decode(config::read_file(report_path));
      if (report.errors.empty()) remember(unit, report);
      deliver(unit, std::move(report));
    }
    processes_.discard(run.job);
    flags_in_use_.erase(run.job);
    ++done_;
    report_progress(run.job);
  }

  /// Why the file was not checked, or nothing. Throws if the cause is the tools, and so would hit every file.
  std::string failure_of(const Finished& run, bool has_report) const {
    const auto line_with = [&](std::string_view part) { return first_line_with(run.output, part); };
    const auto refuse_tools = [&](const std::string& why) {
      throw std::runtime_error("the plugin " + tools_.plugin + " did not load into " + tools_.clang_tidy + ": " + why);
    };
    constexpr std::string_view kOwnError = "sluice: error: ";
    if (const std::string line = line_with(kOwnError); config::starts_with(line, kOwnError)) {
      refuse_tools(line.substr(kOwnError.size()));
    }
    if (!has_report && config::contains(run.output, "-load request ignored")) refuse_tools(line_with("Error opening"));
    if (!has_report && config::contains(run.output, "Error: no checks enabled")) {
      refuse_tools("it gave no checks, so it is not Sluice's plugin for this LLVM version");
    }
    if (run.signal != 0) return std::string("clang-tidy crashed: ") + ::strsignal(run.signal);
    if (const std::string line = line_with("Error parsing "); !line.empty()) return line;
    if (const std::string line = line_with("[clang-diagnostic-error]"); !line.empty()) {
      return "it does not compile: " + line;
    }
    if (run.exit_code != 0) {
      const std::string line = line_with("error: ");
      return "clang-tidy failed" + (line.empty() ? " with exit code " + std::to_string(run.exit_code) : ": " + line);
    }
    return has_report ? "" : "the plugin " + tools_.plugin + " did not run in " + tools_.clang_tidy;
  }

  void remember(const Unit& unit, const report::UnitReport& report) {
    try {
      if (cache_ && cache_is_writable_) cache_->store(unit, report);
    } catch (const std::exception& error) {
      print_note(std::string("not caching: ") + error.what());
      cache_is_writable_ = false;
    }
  }

  bool deliver(const Unit& unit, report::UnitReport report) {
    errors_.insert(report.errors.begin(), report.errors.end());
    if (!report.errors.empty()) return false;
    try {
      take_(unit, std::move(report));
    } catch (const std::exception& error) {
      errors_.insert(error.what());
      return false;
    }
    ++summary_.checked;
    return true;
  }

  void fail(const Unit& unit, const std::string& cause) {
    errors_.insert(unit.real_path + " was not checked: " + cause);
  }

  const Project& project_;
  const ProjectOptions& options_;
  const std::function<void(const Unit&, report::UnitReport)>& take_;
  std::string configuration_;
  Toolchain tools_;
  Processes processes_;
  std::optional<Cache> cache_;
  bool cache_is_writable_ = true;
  std::map<std::size_t, Arguments> flags_in_use_;
  std::set<std::string> dropped_flags_;
  std::set<std::string> shown_outputs_;
  std::set<std::string> errors_;
  std::size_t done_ = 0;
  RunSummary summary_;
};

}  // namespace

RunSummary run_units(const Project& project, const ProjectOptions& options,
                     const std::function<void(const Unit&, report::UnitReport)>& take) {
  return Runner(project, options, take).run();
}

}  // namespace sluice::cli
