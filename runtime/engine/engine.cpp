#include "engine/engine.h"

#include <sluice/recovery.h>

#include <algorithm>
#include <set>

#include "engine/catalog_entries.h"

namespace sluice {
namespace detail {
namespace {

std::size_t index_of_store(const Deployment& deployment, const std::string& name, const std::string& user) {
  for (std::size_t i = 0; i < deployment.stores.size(); ++i) {
    if (deployment.stores[i].name == name) return i;
  }
  throw ConfigurationError(user + " names the store '" + name + "', which the deployment does not have");
}

void check_name(const std::string& name, const std::string& what) {
  if (name.empty() || name.find('\0') != std::string::npos) {
    throw ConfigurationError("the name of " + what + " must not be empty or hold a NUL byte");
  }
}

void rename_columns(TableSchema& schema, const std::string& table, const TableConfig& config) {
  auto unused = config.columns;
  std::set<std::string> names;
  for (std::vector<Column>* columns : {&schema.key, &schema.value}) {
    for (Column& column : *columns) {
      if (auto renamed = unused.extract(column.name)) column.name = renamed.mapped();
      check_name(column.name, "a column of table '" + table + "'");
      if (!names.insert(column.name).second) {
        throw ConfigurationError("table '" + table + "' has two columns named '" + column.name + "'");
      }
    }
  }
  if (!unused.empty()) {
    throw ConfigurationError("the deployment renames the column '" + unused.begin()->first + "', which table '" +
                             table + "' does not have");
  }
}

}  // namespace

std::size_t validate(const Deployment& deployment) {
  if (deployment.stores.empty()) throw ConfigurationError("the deployment has no store");
  std::set<std::string> names;
  for (const StoreConfig& store : deployment.stores) {
    if (!names.insert(store.name).second) throw ConfigurationError("two stores are named '" + store.name + "'");
  }
  for (const auto& [name, table] : deployment.tables) {
    if (!table.store.empty()) index_of_store(deployment, table.store, "table '" + name + "'");
  }
  return deployment.decision_log.empty() ? deployment.stores.size() - 1
                                         : index_of_store(deployment, deployment.decision_log, "decision_log");
}

Engine::Engine(Deployment deployment, const Declarations& declarations)
    : deployment_(std::move(deployment)), log_index_(validate(deployment_)) {
  if (!deployment_.environment) deployment_.environment = std::make_shared<Environment>();
  declared_hierarchy_ = learn(declarations);
  std::vector<StageEdge> edges;
  for (const auto& stages : declarations.orders) {
    for (std::size_t i = 1; i < stages.size(); ++i) {
      edges.push_back({hierarchy_.canonical(stages[i - 1]), hierarchy_.canonical(stages[i])});
    }
  }
  check_acyclic(hierarchy_, edges);

  for (StoreConfig& store : deployment_.stores) store.instance = open_store(store);
  agree_on_order(edges);
  order_ = StageOrder(std::move(edges));

  Store& log_store = *deployment_.stores[log_index_].instance;
  log_ = &log_store.decision_log();
  if (log_->carries_writes()) carrier_ = &log_store;
  resolver_ = std::make_unique<Resolver>(*log_, deployment_.suspect_after);
  for (const StoreConfig& store : deployment_.stores) resolver_->recover(*store.instance, RecoveryMode::kFinish);
}

/// Adds the declared principals to the hierarchy, and returns them alone.
Hierarchy Engine::learn(const Declarations& declarations) {
  const std::lock_guard lock(hierarchy_mutex_);
  Hierarchy declared;
  for (const auto& principal : declarations.principals) {
    if (principal_types_.emplace(principal.name, principal.type).first->second != principal.type) {
      throw LabelError("two principals are named '" + principal.name + "'; stores know a principal by its name alone");
    }
    if (principal.name == kAnyone || principal.name == kOwner) continue;
    declared.direct[principal.name] = principal.acts_for;
    Principals& acts_for = declared.direct[principal.name];
    std::sort(acts_for.begin(), acts_for.end());
    hierarchy_.direct[principal.name] = acts_for;
  }
  return declared;
}

/// A cycle may span stores, so all are read before any records the new order.
void Engine::agree_on_order(const std::vector<StageEdge>& edges) {
  Catalog merged;
  for (const StoreConfig& store : deployment_.stores) {
    Catalog catalog = catalogs_.emplace_back(read_catalog(*store.instance));
    record_principals(catalog, store.name, declared_hierarchy_);
    merged.merge(catalog);
  }
  record_order(merged, edges);
  if (declared_hierarchy_.direct.empty()) return;
  for (const StoreConfig& store : deployment_.stores) {
    store.instance->amend_catalog([&](Catalog& catalog) {
      record_principals(catalog, store.name, declared_hierarchy_);
      record_order(catalog, edges);
    });
  }
}

TableSchema Engine::schema_of(const TableRequest& request, const TableConfig& config) const {
  const TableLabel& label = request.label;
  TableSchema schema{config.name.empty() ? request.name : config.name,
                     request.key,
                     request.value,
                     request.owned,
                     {hierarchy_.canonical(label.readers), hierarchy_.canonical(label.writers),
                      hierarchy_.canonical(label.conflicts), hierarchy_.canonical(label.ordered_by)},
                     join(hierarchy_.conflict_label(label))};
  check_name(schema.name, "a table");
  rename_columns(schema, request.name, config);
  for (const Principals* part : {&label.readers, &label.writers, &label.conflicts, &label.ordered_by}) {
    if (!request.owned && mentions(*part, kOwner)) {
      throw LabelError("the label of table '" + request.name + "' mentions sluice::Owner; open it with owned_table");
    }
  }
  return schema;
}

/// Why the store may not hold data of this label, if it may not.
std::optional<std::string> Engine::distrust(const StoreConfig& store, const TableLabel& label) const {
  if (store.acts_for.empty()) return std::nullopt;
  for (const auto& [part, principals] : {std::pair{"readers", &label.readers}, std::pair{"writers", &label.writers},
                                         std::pair{"OrderedBy", &label.ordered_by}}) {
    bool trusted = principals->empty();
    for (const std::string& actor : store.acts_for) trusted |= declared_hierarchy_.acts_for_any(actor, *principals);
    if (!trusted) {
      return "store '" + store.name + "' acts for {" + join(store.acts_for, ", ") + "}, and so for none of the " +
             part + " {" + join(*principals, ", ") + "}";
    }
  }
  return std::nullopt;
}

std::size_t Engine::place(const std::string& table, const TableConfig& config, const TableSchema& schema) const {
  const auto& stores = deployment_.stores;
  std::string reasons;
  for (std::size_t i = 0; i < stores.size(); ++i) {
    if (!config.store.empty() && config.store != stores[i].name) continue;
    if (const auto reason = distrust(stores[i], schema.label)) {
      reasons += (reasons.empty() ? "" : "; ") + *reason;
      continue;
    }
    if (const auto reason = distrust(stores[log_index_], schema.label)) {
      throw LabelError("the decision log must be trusted for table '" + table + "', but " + *reason);
    }
    // A changed label or deployment must not quietly start an empty table somewhere else.
    for (std::size_t other = 0; other < stores.size() && !has_table(catalogs_[i], schema.name); ++other) {
      if (!has_table(catalogs_[other], schema.name)) continue;
      Catalog catalog = catalogs_[other];
      record_table(catalog, stores[other].name, schema);
      throw LabelError("table '" + table + "' is in store '" + stores[other].name +
                       "', but the deployment now places it in '" + stores[i].name + "'; nothing was changed");
    }
    return i;
  }
  throw LabelError("no store is trusted to hold table '" + table + "': " + reasons);
}

const OpenTable& Engine::open_table(const TableRequest& request) {
  const std::lock_guard lock(opening_);
  const Hierarchy principals = learn(request.declarations);
  const auto configured = deployment_.tables.find(request.name);
  const TableConfig config = configured == deployment_.tables.end() ? TableConfig{} : configured->second;
  const TableSchema schema = schema_of(request, config);
  const std::size_t index = place(request.name, config, schema);
  const StoreConfig& store = deployment_.stores[index];
  const auto record = [&](Catalog& catalog) {
    record_table(catalog, store.name, schema);
    record_principals(catalog, store.name, principals);
  };

  // Check before the store creates anything, and record only a table that it has accepted.
  Catalog catalog = catalogs_[index];
  record(catalog);
  if (const auto open = tables_.find(schema.name); open != tables_.end()) return open->second;
  OpenTable table{request.name, store.instance.get(),
                  &order_.intern(hierarchy_, hierarchy_.conflict_label(schema.label)),
                  store.instance->open_table(schema), !schema.label.ordered_by.empty()};
  store.instance->amend_catalog(record);
  catalogs_[index] = std::move(catalog);
  return tables_.emplace(schema.name, std::move(table)).first->second;
}

std::optional<std::string> Engine::find_outsider(const Principals& principals, const Principals& allowed,
                                                 bool same_owner) {
  const std::lock_guard lock(hierarchy_mutex_);
  for (const std::string& principal : principals) {
    const bool another_owner = principal == kOwner && !same_owner;
    if (another_owner ? !mentions(allowed, kAnyone) : !hierarchy_.acts_for_any(principal, allowed)) return principal;
  }
  return std::nullopt;
}

Database open(const Deployment& deployment, const Declarations& declarations) {
  return Database(std::make_shared<Engine>(deployment, declarations));
}

}  // namespace detail

detail::TableHandle Database::open_table(const detail::TableRequest& request) const {
  return {engine_, engine_->open_table(request)};
}

std::vector<InDoubt> recover(const Deployment& deployment, RecoveryMode mode) {
  const std::size_t log_index = detail::validate(deployment);
  std::vector<std::shared_ptr<Store>> stores;
  for (StoreConfig config : deployment.stores) {
    config.create = false;
    stores.push_back(open_store(config));
  }
  detail::Resolver resolver(stores[log_index]->decision_log(), deployment.suspect_after);
  std::vector<InDoubt> found;
  for (std::size_t i = 0; i < stores.size(); ++i) {
    for (InDoubt& doubt : resolver.recover(*stores[i], mode)) {
      doubt.store = deployment.stores[i].name;
      found.push_back(std::move(doubt));
    }
  }
  return found;
}

}  // namespace sluice
