#include "postgres/doctor.h"

#include <algorithm>
#include <list>
#include <set>

#include "postgres/budget.h"
#include "postgres/prepared.h"
#include "postgres/privilege_audit.h"
#include "postgres/sql_text.h"
#include "postgres/store_policy.h"

namespace sluice::postgres {
namespace {

// Two host names can lead to one server, so it is known by its start time, which is in microseconds.
constexpr const char* kServer = R"(
SELECT pg_postmaster_start_time() || ':' || current_setting('port'), current_setting('max_prepared_transactions'),
       current_setting('max_connections'), current_setting('fsync')::bool, current_database())";

constexpr const char* kForeignKeys = R"(
WITH known AS (
  SELECT c.oid, name, conflict_label FROM sluice.tables JOIN pg_namespace n ON nspname = schema_name
       JOIN pg_class c ON relnamespace = n.oid AND relname = relation_name)
SELECT quote_ident(conname), child.name, parent.name, conrelid::regclass
FROM pg_constraint JOIN known child ON child.oid = conrelid JOIN known parent ON parent.oid = confrelid
WHERE contype = 'f' AND child.conflict_label <> parent.conflict_label ORDER BY 2, 1)";

Principals members_of(const std::string& conflict_label) {
  Principals members(1);
  for (const char c : conflict_label) {
    if (c == ',') {
      members.emplace_back();
    } else {
      members.back() += c;
    }
  }
  return members;
}

struct ExaminedStore {
  explicit ExaminedStore(const StoreConfig& config)
      : settings(config), connection(settings.conninfo), server(connection.run({kServer})) {
    connection.run({"SET lock_timeout = '10s'"});
    is_set_up = has_schema(connection);
    if (!is_set_up) return;
    policy = load_policy(config, connection);
    supply = measure_supply(connection, settings);
  }

  std::string server_id() const { return server.text(0, 0); }
  std::size_t server_slots() const { return static_cast<std::size_t>(server.integer(0, 1)); }

  Settings settings;
  Connection connection;
  Result server;
  bool is_set_up = false;
  StorePolicy policy;
  Supply supply;
};

class Doctor {
 public:
  explicit Doctor(const Deployment& deployment) : deployment_(deployment) {}

  Diagnosis run() {
    for (const StoreConfig& config : postgres_stores(deployment_)) {
      try_to(Settings(config), [&] { stores_.emplace_back(config); });
    }
    for (const ExaminedStore& store : stores_) {
      hierarchy_.direct.insert(store.policy.hierarchy.direct.begin(), store.policy.hierarchy.direct.end());
      for (const LabelledTable& table : store.policy.tables) labels_.push_back(members_of(table.conflict_label));
    }
    for (ExaminedStore& store : stores_) try_to(store.settings, [&] { examine(store); });
    return std::move(diagnosis_);
  }

 private:
  template <class Work>
  void try_to(const Settings& settings, const Work& work) {
    try {
      settings.attempt(work);
    } catch (const Error& error) {
      diagnosis_.failures.push_back("store '" + printable(settings.name) + "' was not checked: " + error.what());
    }
  }

  void report(const char* check, const ExaminedStore& store, const std::string& problem, const std::string& mend) {
    diagnosis_.findings.push_back({check, store.settings.name, printable(problem), printable(mend)});
  }

  void examine(ExaminedStore& store) {
    if (!store.server.flag(0, 3)) {
      report("durability", store, "fsync is off, so a power cut can lose a prepared stage or a decision",
             "ALTER SYSTEM SET fsync = on; SELECT pg_reload_conf();");
    }
    check_capacity(store);
    check_prepared(store);
    if (!store.is_set_up) {
      report("setup", store, "no application has opened this database, so its labels and grants are unknown",
             "run the application once as the database's owner, then `sluice grants`");
      return;
    }
    for (Finding& finding : audit_privileges(store.settings, store.policy, labels_, store.connection)) {
      diagnosis_.findings.push_back(std::move(finding));
    }
    check_foreign_keys(store);
    check_sharing(store);
  }

  /// The deployment's stores on the same server, itself included.
  std::vector<const ExaminedStore*> neighbours(const ExaminedStore& store) const {
    std::vector<const ExaminedStore*> found;
    for (const ExaminedStore& other : stores_) {
      if (other.server_id() == store.server_id()) found.push_back(&other);
    }
    return found;
  }

  void check_capacity(const ExaminedStore& store) {
    const Supply& supply = store.supply;
    const bool only_logs =
        store.policy.tables.empty() && deployment_.stores.size() > 1 && keeps_log(deployment_, store.settings.name);
    if (only_logs) return;
    const std::size_t wanted = supply.plain_labels + supply.owner_labels * store.settings.owner_stages;
    const std::size_t slots = store.is_set_up ? supply.slots : store.server_slots();
    if (slots < std::max<std::size_t>(wanted, 1)) {
      const std::size_t advice = std::max(wanted, static_cast<std::size_t>(store.server.integer(0, 2)));
      report("capacity", store,
             (slots < store.server_slots() ? "the option prepared_slots is " : "max_prepared_transactions is ") +
                 std::to_string(slots) + ", and this store needs at least " +
                 std::to_string(std::max<std::size_t>(wanted, 1)),
             slots < store.server_slots() ? "raise the option"
                                          : "ALTER SYSTEM SET max_prepared_transactions = " + std::to_string(advice) +
                                                "; then restart the server");
    }
    if (store.is_set_up && supply.connections <= wanted) {
      report("capacity", store,
             "this role can have " + std::to_string(supply.connections) +
                 " connections, and each process needs at least " + std::to_string(wanted + 1),
             "raise max_connections, or the CONNECTION LIMIT of the role or the database");
    }
    std::size_t claimed = 0;
    std::set<std::string> databases;
    for (const ExaminedStore* other : neighbours(store)) {
      const bool is_new = !other->policy.tables.empty() && databases.insert(other->server.text(0, 4)).second;
      if (is_new) claimed += other->supply.slots;
    }
    if (claimed > store.server_slots() && !store.policy.tables.empty()) {
      report("capacity", store,
             "the stores on this server count on " + std::to_string(claimed) +
                 " prepared transactions between them, of " + std::to_string(store.server_slots()) +
                 ", so one can starve another",
             "divide them with the option prepared_slots of each store");
    }
  }

  void check_prepared(ExaminedStore& store) {
    using Coordinator = PreparedBranch::Coordinator;
    for (const PreparedTransaction& found : list_prepared(store.connection, store.settings.heartbeat())) {
      const bool gone = found.coordinator == Coordinator::kGone;
      if (!gone && (found.coordinator == Coordinator::kAlive || found.age < deployment_.suspect_after)) continue;
      const std::string held = " has held its locks for " + std::to_string(found.age.count() / 1000) + " s, as role " +
                               quote_name(found.role);
      if (found.name) {
        report(
            "stale-transaction", store,
            "transaction " + found.name->transaction + held + ", and its coordinator is " + (gone ? "gone" : "silent"),
            "run `sluice recover` with its deployment, as that role or a superuser; do not finish it by hand, which "
            "can break its atomicity");
      } else {
        report("stale-transaction", store, "the prepared transaction '" + found.gid + "' is not Sluice's, and" + held,
               "have its transaction manager finish it; if there is none, ROLLBACK PREPARED " + quote_text(found.gid) +
                   ";");
      }
    }
  }

  void check_foreign_keys(ExaminedStore& store) {
    const Result keys = store.connection.run({kForeignKeys});
    for (int row = 0; row < keys.rows(); ++row) {
      report("foreign-key", store,
             "through the foreign key " + keys.text(row, 0) + ", a write to '" + keys.text(row, 1) +
                 "' locks a row of '" + keys.text(row, 2) +
                 "', which has another conflict label, and a delete there fails by what is here",
             "ALTER TABLE " + keys.text(row, 3) + " DROP CONSTRAINT " + keys.text(row, 0) +
                 "; and check the reference in the transaction");
    }
  }

  // Reported once for each server, at its first store.
  void check_sharing(ExaminedStore& store) {
    const std::vector<const ExaminedStore*> stores = neighbours(store);
    if (*std::find_if(stores.begin(), stores.end(), std::mem_fn(&ExaminedStore::is_set_up)) != &store) return;
    std::map<std::string, std::vector<std::string>> tables_by_label;
    bool has_log = false;
    bool has_owners = false;
    for (const ExaminedStore* other : stores) {
      has_log |= keeps_log(deployment_, other->settings.name);
      for (const LabelledTable& table : other->policy.tables) {
        tables_by_label[table.conflict_label].push_back("'" + table.name + "'");
        has_owners |= table.grants_to_owners();
      }
    }
    std::vector<std::string> tenants;
    bool log_is_exposed = false;
    for (const auto& [label, tables] : tables_by_label) {
      const Principals watchers = members_of(label);
      tenants.push_back("{" + join(watchers, ", ") + "} (" + join(tables, ", ") + ")");
      for (const Principals& other : labels_) log_is_exposed |= has_log && !hierarchy_.includes(other, watchers);
    }
    const std::string sees =
        "any login there sees the others' activity in pg_locks, pg_prepared_xacts and the statistics";
    if (tenants.size() > 1) {
      report("shared-server", store, "the labels " + join(tenants, " and ") + " share a server, and " + sees,
             "give each label a server of its own, or let only logins trusted with all of them connect");
    } else if (log_is_exposed) {
      report("shared-server", store,
             "the decision log shares a server with " + tenants.front() +
                 ", whose logins can count the commits of other labels",
             "keep the log on the server of the last stage, or on one of its own");
    }
    if (has_owners) check_owner_logins(store, sees);
  }

  void check_owner_logins(ExaminedStore& store, const std::string& sees) {
    const Result logins = store.connection.run(
        {"SELECT count(*) FROM pg_roles m, pg_roles r WHERE r.rolname = $1 AND m.rolcanlogin AND NOT m.rolsuper "
         "AND pg_has_role(m.oid, r.oid, 'MEMBER')",
         {store.settings.role_of(kOwner)}});
    if (logins.integer(0, 0) == 0) return;
    report("shared-server", store, "owners log in to a server that holds other owners' rows, and " + sees,
           "let owners reach their rows through the application alone");
  }

  const Deployment& deployment_;
  std::list<ExaminedStore> stores_;
  Hierarchy hierarchy_;
  std::vector<Principals> labels_;
  Diagnosis diagnosis_;
};

}  // namespace

Diagnosis diagnose(const Deployment& deployment) { return Doctor(deployment).run(); }

}  // namespace sluice::postgres
