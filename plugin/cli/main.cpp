// The command line of `sluice`.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <exception>
#include <iostream>
#include <string>
#include <vector>

#include "cli/options.h"
#include "config/text.h"

#ifdef SLUICE_HAS_RUNTIME_COMMANDS
#include "cli/runtime_commands.h"
#endif
#ifdef SLUICE_HAS_POSTGRES_COMMANDS
#include "cli/postgres_commands.h"
#endif

namespace sluice::cli {
namespace {

#ifdef SLUICE_HAS_CHECKER
/// Owns the checker's options for as long as CLI11 writes to them.
class CheckerCommands {
 public:
  CheckerCommands(CLI::App& app, int& exit_code) : exit_code_(exit_code) {
    add_check(*app.add_subcommand("check", "Find leaks in C++ files"));
    add_stages(*app.add_subcommand("stages", "Show each transaction's stages, and each declassify and endorse"));
    add_merge(*app.add_subcommand("merge", "Join the SARIF reports of shards"));
  }

  /// What follows "--" is for the compiler, so CLI11 must not see it.
  void take_compiler_flags(std::vector<std::string>& arguments) {
    const auto dashes = std::find(arguments.begin(), arguments.end(), "--");
    if (dashes == arguments.end() || (arguments[0] != "check" && arguments[0] != "stages")) return;
    check_.project.flags = stages_.project.flags = std::vector<std::string>(dashes + 1, arguments.end());
    arguments.erase(dashes, arguments.end());
  }

 private:
  static CLI::Option* add_text(CLI::App& command, const char* name, std::string& value, const char* type,
                               const char* help) {
    // An empty value is most often a variable that CI did not set.
    const auto filled = [](const std::string& text) { return std::string(text.empty() ? "the value is empty" : ""); };
    return command.add_option(name, value, help)->type_name(type)->check(filled);
  }

  static void add_project_options(CLI::App& command, ProjectOptions& project) {
    command.add_option("FILE", project.files, "Files or directories; by default all in the database")->type_name("");
    add_text(command, "-p,--build-dir", project.build_directory, "DIR", "Where compile_commands.json is");
    add_text(command, "--target", project.target, "NAME", "Only the files of this CMake target");
    command.add_option("--exclude", project.excluded, "Skip this directory, file or pattern; repeatable")
        ->type_name("PATH")
        ->allow_extra_args(false);
    command.add_flag("--whole-program", project.whole_program, "Link all files, so that no bounds are needed");
    add_text(command, "--checks", project.checks, "GLOBS", "Checks to run, applied after those of .clang-tidy");
    add_text(command, "--config", project.configuration, "FILE", "Use this file, not the nearest .sluice.yaml");
    command.add_option("-j,--jobs", project.jobs, "Files at a time; by default one per processor")->type_name("N");
    add_text(command, "--cache-dir", project.cache_directory, "DIR", "By default .cache/sluice beside the database");
    command.add_flag("--no-cache", project.no_cache, "Neither read nor write the cache");
    add_text(command, "--source-root", project.source_root, "DIR", "Base of report paths; by default the repository");
    add_text(command, "--clang-tidy", project.clang_tidy, "PROGRAM", "The clang-tidy to run");
    add_text(command, "--plugin", project.plugin, "FILE", "The SluiceTidy.so to load");
    command.add_flag("-q,--quiet", project.quiet, "No progress, notes or summary");
  }

  static void add_report_options(CLI::App& command, ReportOptions& report) {
    add_text(command, "--sarif", report.sarif, "FILE", "Also write SARIF; - is standard output");
    add_text(command, "--baseline", report.baseline, "FILE", "Fail only on findings that are not in this SARIF report");
  }

  void add_check(CLI::App& command) {
    add_report_options(command, check_.report);
    command.add_flag("--fix", check_.fix, "Apply fix-its, then report what is left");
    add_project_options(command, check_.project);
    add_text(command, "--shard", check_.project.shard, "I/N", "Check the I-th of N parts, for 'sluice merge'");
    command.add_flag("--list-checks", check_.list_checks, "List the checks and exit");
    command.footer(
        "Examples:\n"
        "  sluice check -p build --sarif sluice.sarif    every file in build/compile_commands.json\n"
        "  sluice check ward.cpp -- -std=c++17 -Iinc     one file, with compiler flags after --\n\n"
        "Exit code: 0 checked and clean, 1 findings, 2 something was not checked.");
    command.callback([this] { exit_code_ = run_check(check_); });
  }

  void add_stages(CLI::App& command) {
    add_text(command, "--format", stages_.format, "", "By default the output file's extension, or text")
        ->check(CLI::IsMember({"text", "json", "html"}));
    add_text(command, "-o,--output", stages_.output, "FILE", "Write here, not to standard output");
    add_project_options(command, stages_.project);
    command.footer(
        "Examples:\n"
        "  sluice stages -p build -o review.html\n"
        "  sluice stages ward.cpp --format json -- -std=c++17");
    command.callback([this] { exit_code_ = run_stages(stages_); });
  }

  void add_merge(CLI::App& command) {
    command.add_option("REPORT", merge_.parts, "Written by 'sluice check --shard I/N --sarif REPORT'")
        ->type_name("")
        ->required();
    add_report_options(command, merge_.report);
    command.footer("Exit code: 0 clean, 1 findings, 2 a shard is missing or did not check all its files.");
    command.callback([this] { exit_code_ = run_merge(merge_); });
  }

  int& exit_code_;
  CheckOptions check_;
  StagesOptions stages_;
  MergeOptions merge_;
};
#endif

/// Names a word that is neither an option nor a command, with the nearest that is. Empty if there is none.
std::string explain_unknown_word(const CLI::App& app, const CLI::App& command) {
  const std::vector<std::string> unknown = app.remaining(true);
  if (unknown.empty()) return {};
  const std::string word = unknown[0].substr(0, unknown[0].find('='));
  const bool is_option = config::starts_with(word, "-");
  std::vector<std::string> names;
  if (is_option) {
    for (const CLI::Option* option : command.get_options()) {
      for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
    }
  } else {
    for (const CLI::App* other : command.get_subcommands({})) names.push_back(other->get_name());
    if (names.empty()) return "unexpected argument '" + unknown[0] + "'";
  }
  return std::string(is_option ? "unknown option '" : "unknown command '") + word + "'" +
         config::did_you_mean(word, names);
}

int explain(const CLI::App& app, const CLI::ParseError& error) {
  if (error.get_exit_code() == 0) return app.exit(error);  // --help or --version.
  const CLI::App* command = &app;
  std::string usage = "sluice";
  while (!command->get_subcommands().empty()) {
    command = command->get_subcommands().front();
    usage += " " + command->get_name();
  }
  const std::string unknown = explain_unknown_word(app, *command);
  std::cerr << "sluice: error: " << (unknown.empty() ? error.what() : unknown) << "\nTry '" << usage << " --help'.\n";
  return kNotChecked;
}

int run(std::vector<std::string> arguments) {
  CLI::App app("Sluice finds and closes abort channels: leaks through conflicts between transactions.", "sluice");
  app.set_version_flag("-V,--version", SLUICE_VERSION_LINE, "Print the version and exit");
  app.require_subcommand(1);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.footer("'sluice COMMAND --help' describes a command.");
  int exit_code = kClean;
#ifdef SLUICE_HAS_CHECKER
  CheckerCommands checker(app, exit_code);
  checker.take_compiler_flags(arguments);
#endif
#ifdef SLUICE_HAS_RUNTIME_COMMANDS
  add_runtime_commands(app, exit_code);
#endif
#ifdef SLUICE_HAS_POSTGRES_COMMANDS
  add_postgres_commands(app, exit_code);
#endif
  if (arguments.empty()) {
    std::cerr << app.help();
    return kNotChecked;
  }
  if (arguments[0] == "help") {
    arguments.erase(arguments.begin());
    arguments.emplace_back("--help");
  }
  std::reverse(arguments.begin(), arguments.end());  // CLI11 takes them from the back.
  try {
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    return explain(app, error);
  }
  return exit_code;
}

}  // namespace
}  // namespace sluice::cli

int main(int argc, char** argv) {
  try {
    return sluice::cli::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << "sluice: error: " << error.what() << "\n";
    return sluice::cli::kNotChecked;
  }
}
