// Finds and reads the configuration file. The format is in docs/configuration.md.
#pragma once

#include <array>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "config/configuration.h"

namespace sluice::config {

inline constexpr std::array<std::string_view, 2> kFileNames = {".sluice.yaml", ".sluice.yml"};

/// The nearest configuration file above the first of `sources` that has one, by its spelling or else its real path.
/// They are the absolute paths of a file and then of its headers, since a generated file lies outside its project.
/// Empty if there is none.
std::string find_for(const std::vector<std::string>& sources);

/// The file's own content. Throws std::runtime_error, reading "PATH:LINE: cause".
Configuration parse(std::string_view bytes, const std::string& path);

/// The file's content, if `path` is not empty, and the built-in descriptions of the names that it leaves alone.
Configuration load(const std::string& path);

std::vector<Declaration> library_descriptions();

/// The entries that the files checked have no use for, each as "PATH:LINE: cause". Unless those are the whole
/// project, that is only a principal whose name is near a known one, since other files may know the rest.
std::vector<std::string> unused_entries(const Configuration& configuration,
                                        const std::set<std::string>& matched_declarations,
                                        const std::set<std::string>& known_principals, bool whole_project);

}  // namespace sluice::config
