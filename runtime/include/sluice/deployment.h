// Where the data lives. An application names its tables and labels; a deployment places them on stores.
#pragma once

#include <sluice/label.h>

#include <chrono>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace sluice {

class Environment;
class Store;

struct StoreConfig {
  std::string name;
  /// "sqlite", "memory", "postgres", or another registered driver.
  std::string driver = "sqlite";
  /// A file, or a connection string. It may hold a password, so only its driver may quote it.
  std::string location;
  /// The store's label: the principals it acts for. It may hold a table if it acts for one of the table's readers
  /// and, where the label has them, one of its writers and one of its OrderedBy. Empty means trusted for everything.
  Principals acts_for;
  /// The driver's own settings. A driver refuses a key that it does not know.
  std::map<std::string, std::string> options;
  /// Whether a store that does not exist yet is set up, rather than refused.
  bool create = true;
  /// A ready store, used instead of `driver` and `location`.
  std::shared_ptr<Store> instance;
};

/// Overrides for one table. By default it goes to the first store that is trusted to hold it, under its own name.
struct TableConfig {
  std::string store;
  /// The table's name in the store.
  std::string name;
  /// The columns' names in the store, by their default names: "owner", "key", "value" or a struct's fields.
  std::map<std::string, std::string> columns;
};

enum class Protocol {
  kStaged,
  /// Plain two-phase commit, which leaks through conflicts. It exists as a baseline.
  kTwoPhase,
};

struct Deployment {
  std::vector<StoreConfig> stores;
  /// The store that keeps commit decisions, which must be trusted for every table. By default the last one.
  std::string decision_log;
  std::map<std::string, TableConfig> tables;
  Protocol protocol = Protocol::kStaged;
  /// How long to retry an unreachable store in a first stage, or an unreachable decision log. Later stages wait on.
  std::chrono::milliseconds outage_patience{10'000};
  /// Recovery fences a prepared transaction of this age if its store cannot tell whether the coordinator lives.
  std::chrono::milliseconds suspect_after{30'000};
  /// Replaces the clock, for simulations.
  std::shared_ptr<Environment> environment;
};

/// The deployment that a location stands for: ":memory:", a "postgresql://" URI, a deployment file whose name ends in
/// ".json", or else a SQLite file. Throws ConfigurationError.
Deployment load_deployment(const std::string& location);

}  // namespace sluice
