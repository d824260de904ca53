#include "config/load.h"

#include <algorithm>
#include <filesystem>
#include <set>
#include <stdexcept>

#include "config/text.h"

namespace sluice::config {
namespace {

std::vector<PrincipalUse> principal_uses(const Configuration& configuration) {
  std::vector<PrincipalUse> uses;
  const auto add_lists = [&](const std::vector<PrincipalList>& lists) {
    for (const PrincipalList& list : lists) uses.insert(uses.end(), list.begin(), list.end());
  };
  for (const Principal& principal : configuration.principals) add_lists({principal.acts_for});
  for (const StageOrder& order : configuration.stage_orders) add_lists(order.stages);
  for (const Declaration& declaration : configuration.declarations) {
    for (const Annotation& annotation : declaration.annotations) add_lists(annotation.lists);
    for (const Parameter& parameter : declaration.parameters) {
      for (const Annotation& annotation : parameter.annotations) add_lists(annotation.lists);
    }
  }
  return uses;
}

/// "a::b::C" may also be spelt "b::C" and "C".
std::vector<std::string> spellings(const std::vector<std::string>& qualified_names) {
  std::vector<std::string> all;
  for (const std::string& name : qualified_names) {
    all.push_back(name);
    for (auto at = name.find("::"); at != std::string::npos; at = name.find("::", at + 2)) {
      all.push_back(name.substr(at + 2));
    }
  }
  return all;
}

std::string nearest_above(std::filesystem::path directory) {
  while (directory.has_relative_path()) {
    directory = directory.parent_path();
    std::string found;
    for (const std::string_view name : kFileNames) {
      std::error_code ignored;
      // A dangling link counts, so that it is an error and not a run without labels.
      if (!std::filesystem::exists(std::filesystem::symlink_status(directory / name, ignored))) continue;
      if (!found.empty()) throw std::runtime_error(found + ": " + std::string(name) + " is beside it; keep only one");
      found = directory / name;
    }
    if (!found.empty()) return found;
  }
  return {};
}

}  // namespace

std::string find_for(const std::vector<std::string>& sources) {
  std::set<std::filesystem::path> searched;
  for (const std::filesystem::path source : sources) {
    std::error_code ignored;
    for (const auto& path : {source.lexically_normal(), std::filesystem::canonical(source, ignored)}) {
      if (!searched.insert(path.parent_path()).second) continue;
      if (std::string found = nearest_above(path); !found.empty()) return found;
    }
  }
  return {};
}

Configuration load(const std::string& path) {
  Configuration configuration = path.empty() ? Configuration{} : parse(read_file(path), path);
  std::set<std::string> described;
  for (const Declaration& declaration : configuration.declarations) described.insert(declaration.name);
  for (Declaration& declaration : library_descriptions()) {
    if (described.count(declaration.name) == 0) configuration.declarations.push_back(std::move(declaration));
  }
  return configuration;
}

std::vector<std::string> unused_entries(const Configuration& configuration,
                                        const std::set<std::string>& matched_declarations,
                                        const std::set<std::string>& known_principals, bool whole_project) {
  std::vector<std::string> errors;
  const auto add = [&](unsigned line, const std::string& cause) {
    errors.push_back(configuration.path + ":" + std::to_string(line) + ": " + cause);
  };
  for (const Declaration& declaration : configuration.declarations) {
    if (!whole_project || declaration.line == 0 || declaration.optional ||
        matched_declarations.count(declaration.name) != 0)
      continue;
    add(declaration.line, "'" + declaration.name + "' matches nothing in the project; correct the name, " +
                              "with its namespaces, or add 'optional: true'");
  }

  std::vector<std::string> principals(known_principals.begin(), known_principals.end());
  principals.insert(principals.end(), {"sluice::Anyone", "sluice::Owner"});
  for (const Principal& principal : configuration.principals) principals.push_back(principal.name.name);
  principals = spellings(principals);
  const std::set<std::string> known(principals.begin(), principals.end());
  for (const PrincipalUse& use : principal_uses(configuration)) {
    if (known.count(use.name) != 0) continue;
    const std::string hint = did_you_mean(use.name, principals);
    if (!whole_project && hint.empty()) continue;
    add(use.line,
        "unknown principal '" + use.name + "'" + hint + (hint.empty() ? "" : " If not, list it under 'principals'"));
  }
  return errors;
}

}  // namespace sluice::config
