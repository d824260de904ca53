// The checker's command lines, parsed. docs/command-line.md explains each option.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sluice::cli {

enum ExitCode : int { kClean = 0, kFindings = 1, kNotChecked = 2 };

/// What to analyse and how.
struct ProjectOptions {
  std::vector<std::string> files;
  std::optional<std::vector<std::string>> flags;  ///< What follows "--".
  std::string build_directory;
  std::string target;
  std::vector<std::string> excluded;
  std::string shard;
  std::string configuration;
  std::string checks;
  bool whole_program = false;
  std::string clang_tidy;
  std::string plugin;
  std::string cache_directory;
  bool no_cache = false;
  unsigned jobs = 0;  ///< 0 is one for each processor.
  std::string source_root;
  bool quiet = false;
};

struct ReportOptions {
  std::string sarif;
  std::string baseline;
};

struct CheckOptions {
  ProjectOptions project;
  ReportOptions report;
  bool fix = false;
  bool list_checks = false;
};

struct MergeOptions {
  std::vector<std::string> parts;
  ReportOptions report;
};

struct StagesOptions {
  ProjectOptions project;
  std::string format;
  std::string output;
};

/// Each returns the exit code, or throws std::exception if it cannot do the job at all.
int run_check(const CheckOptions& options);
int run_merge(const MergeOptions& options);
int run_stages(const StagesOptions& options);

}  // namespace sluice::cli
