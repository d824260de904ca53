// Checks a history for strict serializability, by looking for a cycle in Adya's dependency graph with real-time edges.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace sluice::testing_support {

/// Every write to an item must leave a version of its own, so that a read tells which one it saw.
struct History {
  struct Read {
    std::string item;
    int version;
  };
  struct Write {
    int transaction;
    int version;
  };
  struct Committed {
    std::uint64_t start = 0;
    std::uint64_t end = 0;
    std::vector<Read> reads;
  };

  /// The writer of each item's first version.
  static constexpr int kSetUp = -1;

  std::map<int, Committed> transactions;
  /// For each item, in the order that they were installed.
  std::map<std::string, std::vector<Write>> writes;

  /// Empty if the history is strictly serializable.
  std::string find_anomaly() const;
};

}  // namespace sluice::testing_support
