// Decides which files a run analyses, and with which flags.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/compile_database.h"
#include "cli/options.h"
#include "report/sarif.h"

namespace sluice::cli {

struct Unit {
  CompileCommand command;  ///< Its arguments are for Clang, and leave out the file.
  std::string real_path;
  std::string problem;    ///< Why it cannot be checked, if that is known beforehand.
  bool requested = true;  ///< If not, it is there only as part of the whole program.
};

struct Project {
  std::vector<Unit> units;
  std::string database;      ///< The path of compile_commands.json, if the flags come from one.
  std::string root;          ///< What paths in reports are relative to.
  bool is_complete = false;  ///< Before sharding, the units were all of the project's.
  std::optional<report::Shard> shard;
};

/// Throws std::runtime_error if there is nothing to check, or the database is broken.
Project find_project(const ProjectOptions& options);

}  // namespace sluice::cli
