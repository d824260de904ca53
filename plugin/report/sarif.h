// SARIF 2.1.0 logs: written for editors and code scanning, and read again as baselines and shards.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "report/diagnostics.h"

namespace sluice::report {

enum class BaselineState : std::uint8_t { kNotCompared, kNew, kUnchanged };

struct SarifResult {
  std::string uri;
  unsigned line = 0;
  unsigned column = 0;
  std::string rule;
  std::string message;
  std::string fingerprint;  ///< Of the check, file, function, message and line of code, but not of a position.
  std::string context;      ///< Of the neighbouring lines, to tell equal fingerprints apart.
  std::string json;         ///< The whole result, without what depends on the other results.
  BaselineState state = BaselineState::kNotCompared;
};

struct Shard {
  unsigned index = 0;  ///< From 1.
  unsigned count = 0;
  std::string project;  ///< A digest of the list of files that was divided.
  /// The configuration's entries that this shard had no use for. One that no shard used is an error.
  std::vector<std::string> unused_entries;
};

struct SarifLog {
  std::string root_uri;
  std::vector<SarifResult> results;
  std::vector<std::string> errors;  ///< Why something was not checked.
  std::optional<Shard> shard;
};

/// `path` relative to `root` if it lies inside, and otherwise as it is.
std::string relative_to(const std::string& root, const std::string& path);

/// Paths inside `root`, an absolute directory, are written relative to it.
SarifLog make_sarif(const std::vector<Diagnostic>& diagnostics, const std::string& root, Sources& sources);

std::string write_sarif(const SarifLog& log);

/// Reads what Sluice wrote, and skips other tools' runs. Throws std::runtime_error with the path and the cause.
SarifLog read_sarif(std::string_view bytes, const std::string& path);

/// A result that was read back, in Clang's format but without lines of code.
std::string format_result(const SarifResult& result);

}  // namespace sluice::report
