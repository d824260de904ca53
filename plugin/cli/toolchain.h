// Finds the plugin, the clang-tidy that it was built for, and the annotations header.
#pragma once

#include <string>

#include "cli/options.h"

namespace sluice::cli {

struct Toolchain {
  std::string clang_tidy;
  std::string plugin;
  std::string include_directory;  ///< Empty if the header is not beside this program.
};

/// Starts no process, unless clang-tidy's path does not tell its version. Throws std::runtime_error.
Toolchain find_toolchain(const ProjectOptions& options);

}  // namespace sluice::cli
