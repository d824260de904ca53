// The "postgres" driver. Linking Sluice::postgres registers it.
#include <sluice/store.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <thread>

#include "postgres/budget.h"
#include "postgres/held_connection.h"
#include "postgres/log_table.h"
#include "postgres/pool.h"
#include "postgres/precommit.h"
#include "postgres/prepared.h"
#include "postgres/sluice_schema.h"
#include "postgres/sql_text.h"
#include "postgres/table_mapping.h"

namespace sluice::postgres {
namespace {

using Clock = std::chrono::steady_clock;

// Waiting here spares the body a replay. The wait must end, since the stage may hold a place at another store.
constexpr std::chrono::seconds kBudgetPatience{1};

class PostgresStore final : public Store {
 public:
  PostgresStore(Settings settings, bool create)
      : settings_(std::move(settings)),
        brief_(settings_.conninfo, settings_.lease, settings_.connections),
        log_(*this, settings_, brief_),
        heartbeat_(settings_.heartbeat()) {
    administer([&](Connection& connection) {
      if (has_schema(connection)) return;
      if (!create) throw ConfigurationError("the database has no schema sluice, so no application has opened it yet");
      create_schema(connection);
    });
  }

  void amend_catalog(const std::function<void(Catalog&)>& amend) override {
    administer([&](Connection& connection) { postgres::amend_catalog(connection, amend); });
  }

  std::unique_ptr<StoredTable> open_table(const TableSchema& schema) override {
    std::unique_ptr<StoredTable> table;
    administer([&](Connection& connection) {
      table = std::make_unique<MappedTable>(schema, map_table(connection, schema));
      adopt(Budget(measure_supply(connection, settings_), settings_));
      label_pool(schema.conflict_label, schema.owned);
    });
    return table;
  }

  DecisionLog& decision_log() override { return log_; }

  void check(const StoredTable& table, const Tuple& key, const Tuple* value) override {
    mapped(table).check(key, value);
  }

  std::optional<Tuple> get(StoredTable& table, const Tuple& key) override {
    return mapped(table).value_of(read(table, mapped(table).select(key, RowLock::kNone)));
  }

  std::vector<Entry> scan(StoredTable& table, const KeyRange& range, std::size_t limit) override {
    return mapped(table).entries_of(read(table, mapped(table).select(range, limit, RowLock::kNone)));
  }

  bool precommit(Branch& branch) override {
    return settings_.attempt([&] { return admit(branch); });
  }

  void release(Branch& branch) override {
    // ROLLBACK frees the locks as COMMIT would, and does not wait for the disk.
    settings_.attempt([&] { HeldConnection::reclaim(branch).connection->run({"ROLLBACK", {}, true}); });
  }

  void finish(Branch& branch, Outcome outcome) override {
    HeldConnection& held = HeldConnection::reclaim(branch);
    if (!held.committed) settings_.attempt([&] { finish_prepared(*held.connection, held.gid, outcome); });
  }

  std::vector<PreparedBranch> prepared() override {
    std::vector<PreparedBranch> branches;
    for (const PreparedTransaction& found : list()) {
      if (found.name && found.may_set_role) branches.push_back({*found.name, found.coordinator, found.age});
    }
    return branches;
  }

  bool resolve(const BranchName& name, Outcome outcome) override {
    const std::string prefix = gid_prefix(name);
    return settings_.attempt([&] {
      silence(prefix);
      for (const PreparedTransaction& found : list()) {
        if (found.gid.rfind(prefix, 0) != 0) continue;
        if (found.is_ours) return finish_prepared(*brief_.take(), found.gid, outcome);
        Connection as_owner(settings_.conninfo);
        as_owner.run({"SET ROLE " + quote_name(found.role)});
        return finish_prepared(as_owner, found.gid, outcome);
      }
      return false;
    });
  }

 private:
  struct LabelPool {
    LabelPool(const Settings& settings, std::size_t places, bool has_owners)
        : pool(settings.conninfo, settings.lease, places, has_owners), owned(has_owners) {}
    Pool pool;
    const bool owned;
  };

  template <class Work>
  void administer(const Work& work) {
    try {
      settings_.attempt([&] { work(*brief_.take()); });
    } catch (const ConfigurationError& error) {
      throw ConfigurationError(settings_.about(error.what()));
    }
  }

  // Best on the backend that will validate the read, whose caches it warms; but a read must not queue behind stages.
  Result read(const StoredTable& table, Statement statement) {
    return settings_.attempt([&] {
      const Pool::Loan idle = label_pool(table.schema.conflict_label, table.schema.owned).first.pool.take_idle();
      return idle ? idle->run(std::move(statement)) : brief_.run(std::move(statement));
    });
  }

  std::vector<PreparedTransaction> list() {
    return settings_.attempt([&] { return list_prepared(*brief_.take(), settings_.heartbeat()); });
  }

  void adopt(const Budget& budget) {
    const std::lock_guard lock(mutex_);
    budget_ = budget;
    brief_.set_capacity(budget.process_places);
    for (auto& [label, entry] : label_pools_) entry.pool.set_capacity(budget.process_places);
  }

  std::pair<LabelPool&, Budget> label_pool(std::string_view label, bool owned) {
    const std::lock_guard lock(mutex_);
    auto found = label_pools_.find(label);
    if (found == label_pools_.end()) {
      found = label_pools_.try_emplace(std::string(label), settings_, budget_->process_places, owned).first;
    }
    return {found->second, *budget_};
  }

  // Only the first of a run of owner stages queues for a place. The others were provided for with it, and must not
  // queue: the places may all belong to transactions that wait for this one's locks.
  bool admit(Branch& branch) {
    const auto [label, budget] = label_pool(branch.conflict_label, false);
    const bool needs_place = branch.owner_depth % budget.owner_stages == 0;
    const bool writes = branch.mode != Branch::Mode::kReadOnly;
    const std::size_t places = needs_place && (writes || label.owned) ? budget.server_places : 0;
    const Clock::time_point deadline = Clock::now() + kBudgetPatience;

    Pool::Loan connection = needs_place ? label.pool.take(deadline) : label.pool.take_extra();
    for (std::chrono::microseconds pause{200}; connection; pause = std::min(2 * pause, decltype(pause){20'000})) {
      try {
        return lock_and_prepare(branch, connection, places);
      } catch (const SqlError& error) {
        if (error.state() != sqlstate::kOutOfSlots || connection->is_lost()) throw;
      }
      if (Clock::now() >= deadline) break;
      std::this_thread::sleep_for(pause);
    }
    if (needs_place && branch.owner_depth != 0) {
      throw StorageError(settings_.about(
          "the transaction spans more than " + std::to_string(branch.owner_depth) +
          " owners, and no place is free for more; raise the option owner_stages, with max_prepared_transactions and "
          "max_connections, or split the transaction"));
    }
    return false;
  }

  bool lock_and_prepare(Branch& branch, Pool::Loan& connection, std::size_t places) {
    const bool writes = branch.mode != Branch::Mode::kReadOnly;
    std::string gid = writes ? make_gid(branch.name, connection->backend()) : "";
    try {
      if (!Precommit(branch, places, gid).run(*connection)) return false;
    } catch (const SqlError&) {
      if (writes && connection->is_lost()) {
        const std::lock_guard lock(mutex_);
        cut_off_[gid_prefix(branch.name)] = connection->backend();
      }
      throw;
    }
    branch.hold = std::make_unique<HeldConnection>(std::move(connection), std::move(gid), heartbeat_);
    return true;
  }

  // A precommit whose connection was cut may still be on its way, and would prepare after we found nothing.
  void silence(const std::string& prefix) {
    std::unique_lock lock(mutex_);
    const auto found = cut_off_.find(prefix);
    if (found == cut_off_.end()) return;
    const Backend backend = found->second;
    lock.unlock();
    end_backend(*brief_.take(), backend);
    lock.lock();
    cut_off_.erase(prefix);
  }

  const Settings settings_;
  Pool brief_;  // For requests that hold nothing once answered, so waiting for one cannot deadlock.
  LogTable log_;
  std::mutex mutex_;
  std::optional<Budget> budget_;
  std::map<std::string, LabelPool, std::less<>> label_pools_;
  std::map<std::string, Backend> cut_off_;
  Heartbeat heartbeat_;
};

bool register_postgres() {
  register_driver(kDriverName, [](const StoreConfig& config) -> std::shared_ptr<Store> {
    const Settings settings(config);
    return settings.attempt([&] { return std::make_shared<PostgresStore>(settings, config.create); });
  });
  return true;
}

}  // namespace
}  // namespace sluice::postgres

// The library's link options name this symbol, which keeps the linker from dropping the driver.
extern "C" const bool sluice_postgres_driver = sluice::postgres::register_postgres();
