// Keeps each file's report for as long as nothing that it was made from has changed.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "cli/project.h"
#include "cli/toolchain.h"
#include "report/unit_report.h"

namespace sluice::cli {

/// Reads each file and directory once, so use one for one run. A damaged entry is a miss.
class Cache {
 public:
  /// `configuration` is the file that was asked for, if any.
  Cache(std::string directory, const Toolchain& tools, std::string configuration, bool whole_program);

  /// Call it before the unit is analysed, also to record the settings that the analysis will see.
  std::optional<report::UnitReport> find(const Unit& unit);

  /// Throws std::exception if the directory cannot be written.
  void store(const Unit& unit, const report::UnitReport& report);

 private:
  std::string entry_path(const Unit& unit) const;
  std::string settings_for(const Unit& unit);

  /// A digest of the present state of all that the report depends on. None if a file that it read has changed.
  std::optional<std::string> stamp(const Unit& unit, const report::UnitReport& report);
  void list_namesakes(const std::string& directory, const std::set<std::string>& names, int depth,
                      std::string& listing);

  struct FileState {
    std::string real_path;
    std::string digest;
  };
  const FileState& state_of(const std::string& path);

  std::string directory_;
  std::string configuration_;
  bool whole_program_;
  std::string tools_;
  std::map<std::string, FileState> files_;
  std::map<std::string, std::set<std::string>> listings_;
};

}  // namespace sluice::cli
