#include "sqlite/sqlite_store.h"

#include <strings.h>

#include <algorithm>
#include <chrono>

#include "sqlite/lock_journal.h"
#include "sqlite/sqlite_log.h"
#include "sqlite/sqlite_table.h"

namespace sluice::detail {
namespace {

constexpr const char* kFormatVersion = "1";
constexpr std::size_t kLargestRow = 256UL << 20;
/// From this many reads on, one SQLite transaction around them is cheaper than one each.
constexpr std::size_t kBatchedReads = 3;

/// False for a file that Sluice has not set up. Throws for one that it must not touch.
bool has_our_format(Connection& connection, const std::string& path) {
  if (!Query(connection, "SELECT 1 FROM sqlite_master WHERE name = 'sluice_meta'").step()) return false;
  Query query(connection, "SELECT value FROM sluice_meta WHERE name = 'format'");
  if (!query.step()) throw StorageError(path + " is corrupt: it has no format version");
  if (query.string(0) == kFormatVersion) return true;
  throw StorageError(path + " has format version " + query.string(0) + ", and this Sluice reads only version " +
                     kFormatVersion + "; use a newer Sluice");
}

std::string pragma(Connection& connection, const std::string& sql) {
  Query query(connection, sql);
  return query.step() ? query.string(0) : "";
}

/// Returns the file's real path.
const std::string& set_up(ConnectionPool& pool, const StoreConfig& config) {
  const std::string& path = config.location;
  bool ready = false;
  {
    const auto connection = pool.borrow();
    ready = has_our_format(*connection, path);
    if (connection->is_read_only()) throw StorageError(path + " is read-only, and even readers must take locks");
    if (!ready && !config.create) throw StorageError(path + " is not a Sluice store");
    if (pragma(*connection, "PRAGMA encoding") != "UTF-8") throw StorageError(path + " is not encoded in UTF-8");
    if (pragma(*connection, "PRAGMA journal_mode = WAL") != "wal") {
      throw StorageError(path + " is on a file system that cannot keep a write-ahead log");
    }
  }
  if (ready) return pool.real_path();
  pool.write([&](Connection& connection) {
    if (has_our_format(connection, path)) return;
    for (const char* table : {"sluice_meta (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
                              "sluice_catalog (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
                              "sluice_decisions (id TEXT PRIMARY KEY, decision TEXT NOT NULL)",
                              "sluice_prepared (branch TEXT PRIMARY KEY, id TEXT NOT NULL, log TEXT NOT NULL, "
                              "session INTEGER NOT NULL, since INTEGER NOT NULL, locks BLOB NOT NULL, "
                              "writes BLOB NOT NULL)"}) {
      connection.execute(std::string("CREATE TABLE ") + table + " WITHOUT ROWID");
    }
    Query insert(connection, "INSERT INTO sluice_meta VALUES ('format', ?), ('log', ?), ('swept', '')");
    insert.bind(kFormatVersion).bind(random_id()).step();
  });
  return pool.real_path();
}

Catalog load_catalog(Connection& connection) {
  Catalog catalog;
  for (Query query(connection, "SELECT name, value FROM sluice_catalog"); query.step();) {
    catalog.emplace(query.string(0), query.string(1));
  }
  return catalog;
}

std::vector<Lock> locks_of(const Branch& branch) {
  std::vector<Lock> locks;
  locks.reserve(branch.rows.size() + branch.ranges.size());
  for (const RowAccess& row : branch.rows) {
    locks.push_back({row.written ? Lock::Kind::kExclusive : Lock::Kind::kShared,
                     SqliteTable::of(row.table).lock_prefix() + row.key, ""});
  }
  for (const RangeRead& read : branch.ranges) {
    const KeyRange& range = read.range;
    const Tuple& prefix = SqliteTable::of(read.table).lock_prefix();
    // No value starts with this byte, so it ends all the keys that begin with what precedes it.
    const char* past = !range.to || range.to_inclusive ? "\xff" : "";
    locks.push_back({Lock::Kind::kRange, prefix + range.start(), prefix + range.to.value_or(range.owner) + past});
  }
  return locks;
}

std::chrono::milliseconds wall_clock() {
  return std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::system_clock::now().time_since_epoch());
}

class SqliteStore : public Store {
 public:
  explicit SqliteStore(const StoreConfig& config)
      : pool_(config.location, config.create),
        locks_(set_up(pool_, config), [this] { return durable_locks(); }),
        log_(pool_) {}

  void amend_catalog(const std::function<void(Catalog&)>& amend) override {
    const auto additions = [&](Connection& connection) {
      const Catalog recorded = load_catalog(connection);
      Catalog amended = recorded;
      amend(amended);
      for (const auto& entry : recorded) amended.erase(entry.first);
      return amended;
    };
    if (additions(*pool_.borrow()).empty()) return;
    pool_.write([&](Connection& connection) {
      for (const auto& [name, value] : additions(connection)) {
        Query(connection, "INSERT INTO sluice_catalog VALUES (?, ?)").bind(name).bind(value).step();
      }
    });
  }

  std::unique_ptr<StoredTable> open_table(const TableSchema& schema) override {
    constexpr std::string_view kReserved = "sluice_";
    if (strncasecmp(schema.name.c_str(), kReserved.data(), kReserved.size()) == 0) {
      throw ConfigurationError("table '" + schema.name + "': names that start with sluice_ are reserved");
    }
    auto table = std::make_unique<SqliteTable>(schema);
    if (table->exists(*pool_.borrow())) return table;
    pool_.write([&](Connection& connection) {
      if (!table->exists(connection)) table->create(connection);
    });
    return table;
  }

  DecisionLog& decision_log() override { return log_; }

  void check(const StoredTable& table, const Tuple& key, const Tuple* value) override {
    if (key.size() + (value != nullptr ? value->size() : 0) > kLargestRow) {
      throw InvalidValue("a row of table '" + table.schema.name + "' is larger than 256 MiB");
    }
  }

  std::optional<Tuple> get(StoredTable& table, const Tuple& key) override {
    return SqliteTable::of(&table).get(*pool_.borrow(), key);
  }

  std::vector<Entry> scan(StoredTable& table, const KeyRange& range, std::size_t limit) override {
    return SqliteTable::of(&table).scan(*pool_.borrow(), range, limit);
  }

  bool precommit(Branch& branch) override {
    const auto lock_set = [&] { return LockSet{holder_of(branch), locks_.session(), locks_of(branch)}; };
    if (!locks_.acquire(lock_set()) && !(sweep() && locks_.acquire(lock_set()))) return false;
    try {
      if (validate(branch)) {
        if (branch.mode == Branch::Mode::kPrepare) persist(branch, lock_set());
        return true;
      }
    } catch (const Error& error) {
      release(branch);
      // Even a prepare that did reach the disk has no decision, so the outcome is known.
      throw StorageError(error.what());
    }
    release(branch);
    return false;
  }

  void release(Branch& branch) override { locks_.release(holder_of(branch)); }

  void finish(Branch& branch, Outcome outcome) override {
    if (branch.mode == Branch::Mode::kPrepare) {
      resolve(branch.name, outcome);
    } else {
      release(branch);
    }
  }

  std::vector<PreparedBranch> prepared() override {
    std::vector<PreparedBranch> branches;
    const auto connection = pool_.borrow();
    for (Query query(*connection, "SELECT log, id, branch, session, since FROM sluice_prepared"); query.step();) {
      const bool alive = locks_.is_alive(query.integer(3));
      branches.push_back({{query.string(0), query.string(1), query.string(2)},
                          alive ? PreparedBranch::Coordinator::kAlive : PreparedBranch::Coordinator::kGone,
                          std::max(wall_clock() - std::chrono::milliseconds(query.integer(4)), {})});
    }
    return branches;
  }

  bool resolve(const BranchName& name, Outcome outcome) override {
    bool found = false;
    pool_.write([&](Connection& connection) {
      Tuple writes;
      if (Query query(connection, "SELECT writes FROM sluice_prepared WHERE branch = ?");
          query.bind(name.branch).step()) {
        writes = query.string(0);
        found = true;
      }
      if (outcome == Outcome::kCommit) apply_encoded_writes(connection, writes);
      Query(connection, "DELETE FROM sluice_prepared WHERE branch = ?").bind(name.branch).step();
    });
    locks_.release(name.branch);
    return found;
  }

 private:
  /// An unprepared branch goes by its session and address, which are unique for as long as it holds locks.
  std::string holder_of(const Branch& branch) const {
    if (branch.mode == Branch::Mode::kPrepare) return branch.name.branch;
    Tuple holder;
    append_integer(holder, locks_.session());
    append_integer(holder, reinterpret_cast<std::intptr_t>(&branch));
    return holder;
  }

  std::vector<LockSet> durable_locks() {
    std::vector<LockSet> sets;
    const auto connection = pool_.borrow();
    try {
      for (Query query(*connection, "SELECT locks FROM sluice_prepared"); query.step();) {
        sets.push_back(decode_lock_set(query.string(0)));
      }
    } catch (const InvalidValue&) {
      throw StorageError(pool_.real_path() + ": the locks of a prepared transaction are corrupt");
    }
    return sets;
  }

  /// Drops the locks that dead processes held without a durable prepare. False if there were none.
  bool sweep() {
    std::vector<std::string> orphans = locks_.orphans();
    const auto is_prepared = [&](const std::string& holder) {
      const auto connection = pool_.borrow();
      return Query(*connection, "SELECT 1 FROM sluice_prepared WHERE branch = ?").bind(holder).step();
    };
    orphans.erase(std::remove_if(orphans.begin(), orphans.end(), is_prepared), orphans.end());
    if (orphans.empty()) return false;
    // A commit that its process wrote to the WAL but never published could surface after the next restart, when
    // others have long used the rows. Any write of ours overwrites it.
    pool_.write([](Connection& connection) {
      Query(connection, "UPDATE sluice_meta SET value = ? WHERE name = 'swept'").bind(random_id()).step();
    });
    for (const std::string& holder : orphans) locks_.release(holder);
    return true;
  }

  bool validate(const Branch& branch) {
    const auto connection = pool_.borrow();
    if (branch.rows.size() + branch.ranges.size() < kBatchedReads) return is_current(*connection, branch);
    bool current = false;
    connection->transact("BEGIN", [&] { current = is_current(*connection, branch); });
    return current;
  }

  void persist(const Branch& branch, const LockSet& set) {
    pool_.write([&](Connection& connection) {
      Query insert(connection, "INSERT INTO sluice_prepared VALUES (?, ?, ?, ?, ?, ?, ?)");
      insert.bind(branch.name.branch).bind(branch.name.transaction).bind(branch.name.log);
      insert.bind(set.session).bind(wall_clock().count());
      insert.bind_blob(encode_lock_set(set)).bind_blob(encode_writes(branch)).step();
    });
  }

  ConnectionPool pool_;
  LockJournal locks_;
  SqliteLog log_;
};

}  // namespace

std::shared_ptr<Store> open_sqlite_store(const StoreConfig& config) {
  if (config.location.empty() || config.location.find('\0') != std::string::npos) {
    throw ConfigurationError("store '" + config.name + "': the location must be the path of a SQLite file");
  }
  if (!config.options.empty()) {
    throw ConfigurationError("store '" + config.name + "': the sqlite driver takes no options");
  }
  return std::make_shared<SqliteStore>(config);
}

}  // namespace sluice::detail
