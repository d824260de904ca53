#include "support/history.h"

#include <algorithm>
#include <set>

namespace sluice::testing_support {
namespace {

/// For each transaction, those that must come before it.
using Graph = std::map<int, std::set<int>>;

/// Takes away transactions with no predecessor for as long as there are any. What stays is in, or behind, a cycle.
Graph unsortable(Graph graph) {
  for (;;) {
    const auto free = std::find_if(graph.begin(), graph.end(), [](const auto& node) { return node.second.empty(); });
    if (free == graph.end()) return graph;
    const int id = free->first;
    graph.erase(free);
    for (auto& node : graph) node.second.erase(id);
  }
}

}  // namespace

std::string History::find_anomaly() const {
  Graph graph;
  const auto order = [&](int earlier, int later) {
    if (earlier != later && earlier != kSetUp) graph[later].insert(earlier);
  };
  for (const auto& [item, versions] : writes) {
    for (std::size_t i = 1; i < versions.size(); ++i) {
      if (transactions.count(versions[i].transaction) == 0) return "a write to " + item + " outlived its rollback";
      order(versions[i - 1].transaction, versions[i].transaction);
    }
  }
  for (const auto& [id, transaction] : transactions) {
    graph.try_emplace(id);
    for (const auto& [other_id, other] : transactions) {
      if (other.end < transaction.start) order(other_id, id);
    }
    for (const Read& read : transaction.reads) {
      const std::vector<Write>& versions = writes.at(read.item);
      auto seen = std::find_if(versions.begin(), versions.end(),
                               [&](const Write& write) { return write.version == read.version; });
      if (seen == versions.end()) return "a read of " + read.item + " saw a version that was never committed";
      order(seen->transaction, id);
      if (++seen != versions.end()) order(id, seen->transaction);
    }
  }
  std::string stuck;
  for (const auto& node : unsortable(graph)) stuck += " " + std::to_string(node.first);
  return stuck.empty() ? "" : "a dependency cycle among transactions" + stuck;
}

}  // namespace sluice::testing_support
