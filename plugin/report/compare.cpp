#include "report/compare.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "report/sort_unique.h"

namespace sluice::report {
namespace {

using Parts = std::vector<std::pair<std::string, SarifLog>>;

auto identity(const SarifResult& r) { return std::tie(r.uri, r.line, r.column, r.rule, r.message); }

std::vector<std::string> shard_errors(const Parts& parts, bool all_checked) {
  const auto first = std::find_if(parts.begin(), parts.end(), [](const auto& part) { return part.second.shard; });
  if (first == parts.end()) return {};
  const Shard& model = *first->second.shard;
  const std::string of_count = "/" + std::to_string(model.count);
  std::vector<std::string> errors;
  std::vector<std::string> unused = model.unused_entries;
  std::set<unsigned> present;
  for (const auto& [path, log] : parts) {
    if (!log.shard || log.shard->count != model.count || log.shard->project != model.project) {
      errors.push_back(path + ": not a shard of the same run as " + first->first);
      continue;
    }
    if (!present.insert(log.shard->index).second) {
      errors.push_back(path + ": shard " + std::to_string(log.shard->index) + of_count + " is given twice");
    }
    const std::set<std::string> also(log.shard->unused_entries.begin(), log.shard->unused_entries.end());
    const auto used = [&](const std::string& entry) { return also.count(entry) == 0; };
    unused.erase(std::remove_if(unused.begin(), unused.end(), used), unused.end());
  }
  constexpr std::size_t kMostNamed = 20;
  for (unsigned index = 1; index <= model.count && errors.size() < kMostNamed; ++index) {
    if (present.count(index) == 0) errors.push_back("shard " + std::to_string(index) + of_count + " is missing");
  }
  return errors.empty() && all_checked ? unused : errors;
}

}  // namespace

void compare_with_baseline(SarifLog& log, const SarifLog& baseline) {
  std::map<std::string, std::multiset<std::string>> contexts;
  for (const SarifResult& old : baseline.results) contexts[old.fingerprint].insert(old.context);
  for (SarifResult& result : log.results) result.state = BaselineState::kNew;
  // Those with the same neighbours go first, so that of two equal lines the added one is the new one.
  for (const bool same_context : {true, false}) {
    for (SarifResult& result : log.results) {
      std::multiset<std::string>& left = contexts[result.fingerprint];
      const auto match = same_context ? left.find(result.context) : left.begin();
      if (result.state != BaselineState::kNew || match == left.end()) continue;
      result.state = BaselineState::kUnchanged;
      left.erase(match);
    }
  }
}

SarifLog merge(const Parts& parts) {
  SarifLog merged;
  for (const auto& [path, log] : parts) {
    if (merged.root_uri.empty()) merged.root_uri = log.root_uri;
    merged.results.insert(merged.results.end(), log.results.begin(), log.results.end());
    for (const std::string& error : log.errors) merged.errors.push_back(path + ": " + error);
  }
  const bool all_checked = merged.errors.empty();
  for (std::string& error : shard_errors(parts, all_checked)) merged.errors.push_back(std::move(error));
  sort_unique(merged.results, identity, [](const SarifResult& r) { return std::pair(r.json.size(), r.json); });
  return merged;
}

}  // namespace sluice::report
