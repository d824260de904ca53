// An open deployment: its stores, its labels and its tables. Transactions are run by the Coordinator.
#pragma once

#include <sluice/catalog.h>
#include <sluice/runtime.h>
#include <sluice/store.h>

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "engine/resolver.h"
#include "engine/stage_order.h"

namespace sluice::detail {

struct OpenTable {
  std::string name;  // The application's name for it.
  Store* store = nullptr;
  const StageLabel* label = nullptr;
  std::unique_ptr<StoredTable> stored;
  bool has_ordered_by = false;
};

/// Throws ConfigurationError unless the deployment is coherent. Returns the index of the decision log's store.
std::size_t validate(const Deployment& deployment);

class Engine {
 public:
  Engine(Deployment deployment, const Declarations& declarations);

  const OpenTable& open_table(const TableRequest& request);

  const Deployment& deployment() const { return deployment_; }
  Environment& environment() const { return *deployment_.environment; }
  DecisionLog& log() const { return *log_; }
  Resolver& resolver() { return *resolver_; }
  /// Whether writes at this store become durable with the decision, and so need no prepare of their own.
  bool decision_carries(const Store& store) const { return &store == carrier_; }

  /// A member of `principals` who acts for none of `allowed`, if any. "Owner" is the same one on both sides only if
  /// `same_owner`.
  std::optional<std::string> find_outsider(const Principals& principals, const Principals& allowed, bool same_owner);

 private:
  Hierarchy learn(const Declarations& declarations);
  void agree_on_order(const std::vector<StageEdge>& edges);
  TableSchema schema_of(const TableRequest& request, const TableConfig& config) const;
  std::optional<std::string> distrust(const StoreConfig& store, const TableLabel& label) const;
  std::size_t place(const std::string& table, const TableConfig& config, const TableSchema& schema) const;

  Deployment deployment_;  // Every store has its instance.
  std::size_t log_index_;
  DecisionLog* log_ = nullptr;
  const Store* carrier_ = nullptr;
  /// Only what `open` declared, so that a store's trust does not depend on which table is opened first.
  Hierarchy declared_hierarchy_;

  std::mutex opening_;  // Held across the messages of open_table, so never taken by a transaction.
  std::vector<Catalog> catalogs_;
  std::map<std::string, std::string> principal_types_;
  StageOrder order_;
  std::map<std::string, OpenTable> tables_;

  std::mutex hierarchy_mutex_;  // Needed to change the hierarchy, and to read it without `opening_`.
  Hierarchy hierarchy_;

  std::unique_ptr<Resolver> resolver_;  // Last, since its thread uses the stores.
};

}  // namespace sluice::detail
