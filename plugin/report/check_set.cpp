#include "report/check_set.h"

#include <fnmatch.h>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "config/text.h"

namespace sluice::report {
namespace {

struct Glob {
  std::string pattern;
  bool positive = true;
  CheckSet matches;

  bool names_sluice() const { return config::contains(pattern, "sluice"); }
  void apply(CheckSet& set) const { set = positive ? set | matches : set & ~matches; }
};

std::vector<Glob> split_globs(std::string_view text) {
  std::vector<Glob> globs;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of(",\n"), text.size());
    std::string_view word = config::trim(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
    if (word.empty()) continue;
    Glob& glob = globs.emplace_back();
    glob.positive = word[0] != '-';
    glob.pattern = config::trim(word.substr(glob.positive ? 0 : 1));
    if (glob.pattern.find_first_of("?[\\") != std::string::npos) continue;  // Only '*' is special to clang-tidy.
    for (std::size_t i = 0; i < analysis::kCheckNames.size(); ++i) {
      glob.matches[i] = ::fnmatch(glob.pattern.c_str(), std::string(analysis::kCheckNames[i]).c_str(), 0) == 0;
    }
  }
  return globs;
}

void require_match(const Glob& glob, const std::string& where) {
  if (glob.matches.any()) return;
  std::vector<std::string> names(analysis::kCheckNames.begin(), analysis::kCheckNames.end());
  names.emplace_back("sluice-*");
  std::string hint = config::did_you_mean(glob.pattern, names);
  if (hint.empty()) hint = config::did_you_mean("sluice-" + glob.pattern, names);
  if (hint.empty()) hint = "; 'sluice check --list-checks' shows the names";
  throw std::runtime_error("unknown check '" + glob.pattern + "'" + where + hint);
}

}  // namespace

CheckSet checks_matching(std::string_view globs) {
  CheckSet set;
  for (const Glob& glob : split_globs(globs)) glob.apply(set);
  return set;
}

CheckSet checks_matching_positive(std::string_view globs) {
  CheckSet set;
  for (const Glob& glob : split_globs(globs)) {
    if (glob.positive) glob.apply(set);
  }
  return set;
}

CheckSet enabled_checks(std::string_view configured, std::string_view requested) {
  const std::vector<Glob> from_file = split_globs(configured);
  const std::vector<Glob> from_user = split_globs(requested);
  const bool chosen =
      std::any_of(from_file.begin(), from_file.end(), [](const Glob& g) { return g.positive && g.names_sluice(); }) ||
      std::any_of(from_user.begin(), from_user.end(), [](const Glob& g) { return g.positive; });
  CheckSet set = chosen ? CheckSet() : CheckSet().set();
  for (const Glob& glob : from_file) {
    if (glob.names_sluice()) require_match(glob, " in .clang-tidy");
    if (chosen || glob.names_sluice()) glob.apply(set);
  }
  for (const Glob& glob : from_user) {
    require_match(glob, "");
    glob.apply(set);
  }
  return set;
}

}  // namespace sluice::report
