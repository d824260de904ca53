#include "postgres/store_policy.h"

#include <algorithm>

namespace sluice::postgres {

bool mentions(const Principals& principals, const std::string& principal) {
  return std::find(principals.begin(), principals.end(), principal) != principals.end();
}

Principals LabelledTable::users() const {
  Principals all = readers;
  for (const std::string& writer : writers) {
    if (!mentions(all, writer)) all.push_back(writer);
  }
  return all;
}

bool LabelledTable::grants_to_owners() const { return mentions(users(), kOwner); }

Principals StorePolicy::principals() const {
  Principals all;
  for (const auto& declared : hierarchy.direct) all.push_back(declared.first);
  if (std::any_of(tables.begin(), tables.end(), std::mem_fn(&LabelledTable::grants_to_owners)))
    all.emplace_back(kOwner);
  return all;
}

StorePolicy load_policy(StoreConfig config, Connection& connection) {
  config.create = false;
  Policy recorded = read_policy(*open_store(config));
  StorePolicy policy{std::move(recorded.hierarchy), {}};
  for (const RegisteredTable& table : registered_tables(connection)) {
    // A table that has been dropped since keeps its entry, and has nothing left to guard.
    const Result exists = connection.run(
        {"SELECT FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1 AND relname = $2",
         {table.schema, table.relation}});
    for (const RecordedTable& entry : recorded.tables) {
      if (entry.name != table.name || exists.rows() == 0) continue;
      const TableLabel& label = entry.label;
      policy.tables.push_back({table, label.readers, label.writers.empty() ? label.readers : label.writers});
    }
  }
  return policy;
}

std::vector<StoreConfig> postgres_stores(const Deployment& deployment) {
  std::vector<StoreConfig> stores;
  for (const StoreConfig& store : deployment.stores) {
    if (store.driver == kDriverName) stores.push_back(store);
  }
  if (stores.empty()) throw ConfigurationError("the deployment has no store whose driver is \"postgres\"");
  return stores;
}

bool keeps_log(const Deployment& deployment, const std::string& store) {
  return store == (deployment.decision_log.empty() ? deployment.stores.back().name : deployment.decision_log);
}

}  // namespace sluice::postgres
