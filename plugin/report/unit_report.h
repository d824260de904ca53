// What the plugin tells `sluice check` about one file. That it exists proves that the checks ran.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "analysis/result.h"

namespace sluice::report {

/// Where the plugin writes the report, instead of printing findings.
inline constexpr const char* kReportVariable = "SLUICE_UNIT_REPORT";
/// If set, the report holds the program, not its findings.
inline constexpr const char* kWholeProgramVariable = "SLUICE_WHOLE_PROGRAM";
/// Names the configuration file.
inline constexpr const char* kConfigurationVariable = "SLUICE_CONFIG";

struct Input {
  std::string path;      ///< With symbolic links resolved.
  std::string spelling;  ///< Absolute, as the compiler reached it.
  std::string digest;
  bool system = false;
  bool shown = false;  ///< It is the main file, or passes clang-tidy's header filter.
};

struct UnitReport {
  std::string checks;  ///< clang-tidy's globs from all its sources, the command line last.
  std::string warnings_as_errors;
  std::vector<Input> inputs;
  std::vector<std::string> include_directories;  ///< Those that are not the system's.
  std::vector<std::string> probed_headers;       ///< The arguments of __has_include.
  std::vector<std::string> errors;               ///< With one, the file counts as not checked.
  std::string configuration_path;
  std::vector<std::string> matched_declarations;
  std::vector<std::string> principals;
  analysis::Result result;
  std::string program;  ///< From ir::serialise.
};

std::string encode(const UnitReport& report);

/// Throws std::runtime_error unless the bytes are an intact report of this version.
UnitReport decode(std::string_view bytes);

/// 32 hexadecimal digits. Not for use against an adversary.
std::string digest(std::string_view bytes);

}  // namespace sluice::report
