// The seam between the coordinator and a database. Applications do not need this header; drivers and tests do.
//
// A store never learns whether a stage is the last, or how many came before it at other labels.
// Every function may be called from many threads at once, and reports failure in one of two ways:
//   Unavailable   The store cannot be reached. The request may or may not have taken effect.
//   another Error The store refused, and the request took no effect.
#pragma once

#include <sluice/deployment.h>
#include <sluice/errors.h>
#include <sluice/label.h>
#include <sluice/row.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sluice {

/// `bytes` unpredictable bytes, as twice as many lower-case hex digits.
std::string random_id(std::size_t bytes = 16);

struct TableSchema {
  /// The name in the store. Like the columns' names it is the user's text, and needs quoting.
  std::string name;
  /// If `owned`, the first key column holds the owner. Rows of different owners must share no lock.
  std::vector<Column> key;
  std::vector<Column> value;
  bool owned = false;
  TableLabel label;
  /// The conflict label in canonical form, such as "Bank,Owner". Budget connections and prepared slots by it.
  std::string conflict_label;
};

/// An open table. A store derives from it to keep its statements.
struct StoredTable {
  explicit StoredTable(TableSchema table_schema) : schema(std::move(table_schema)) {}
  virtual ~StoredTable() = default;
  const TableSchema schema;
};

/// Keys in tuple order (so text in the "C" collation). The bounds are whole keys, the owner included.
struct KeyRange {
  /// The one-column tuple that every key in the range starts with; empty unless the table is owned.
  Tuple owner;
  std::optional<Tuple> from;  // Inclusive.
  std::optional<Tuple> to;
  bool to_inclusive = false;

  const Tuple& start() const { return from ? *from : owner; }
  bool contains(std::string_view key) const;
};

struct Entry {
  Tuple key;
  Tuple value;
  bool operator==(const Entry& other) const { return key == other.key && value == other.value; }
};

/// What a stage did to one key. A missing tuple stands for an absent row.
struct RowAccess {
  StoredTable* table = nullptr;
  Tuple key;
  bool read = false;
  bool written = false;
  std::optional<Tuple> seen;   // If `read`: what the store answered.
  std::optional<Tuple> value;  // If `written`: what to store.
  void* cookie = nullptr;      // For the store's use, from precommit on.
};

/// A range of keys, and every row that the store had in it.
struct RangeRead {
  StoredTable* table = nullptr;
  KeyRange range;
  std::vector<Entry> seen;
};

/// Names a prepared branch. All three are random hex: 32, 32 and 16 digits.
struct BranchName {
  std::string log;  // The decision log that rules on it.
  std::string transaction;
  std::string branch;
};

/// One stage's work at one store. It stays at one address from precommit until it has ended.
struct Branch {
  enum class Mode {
    /// No writes. The locks need not survive a crash. Ends with `release`.
    kReadOnly,
    /// The writes and their locks must survive a crash, under `name`. Ends with `finish` or `resolve`.
    kPrepare,
    /// Only where DecisionLog::carries_writes: the writes become durable with the decision. Ends with `finish`.
    kWithDecision,
  };
  struct Hold {
    virtual ~Hold() = default;
  };

  Mode mode = Mode::kReadOnly;
  BranchName name;  // Only for kPrepare.
  /// As TableSchema::conflict_label. Empty under plain two-phase commit, where a branch mixes labels.
  std::string_view conflict_label;
  /// How many stages of this conflict label, for other owners, the transaction already holds.
  std::size_t owner_depth = 0;
  std::vector<RowAccess> rows;  // Each key at most once.
  std::vector<RangeRead> ranges;
  /// For the store's use, such as a connection. Destroyed after the branch ends or its precommit fails.
  std::unique_ptr<Hold> hold;
};

enum class Outcome { kAbort, kCommit };

/// A prepared branch that has not ended.
struct PreparedBranch {
  enum class Coordinator { kAlive, kGone, kUnknown };
  BranchName name;
  Coordinator coordinator = Coordinator::kUnknown;
  std::chrono::milliseconds age{0};
};

/// Durable and insert-once. A decision is a line of ASCII that only the coordinator and recovery interpret.
class DecisionLog {
 public:
  virtual ~DecisionLog() = default;

  /// A random_id() that was made with the log and never changes.
  virtual std::string identity() = 0;

  /// Records `proposal` unless the transaction has a decision, and returns the one on disk. The writes of `carried`
  /// become durable in the same atomic step, only if the proposal is recorded. Repeated after Unavailable.
  virtual std::string decide(const std::string& transaction, const std::string& proposal,
                             const std::vector<Branch*>& carried) = 0;

  /// As `decide`, when all that the transaction wrote is one prepared branch. If `store` is the log's own, the log may
  /// commit the branch in the same round trip, once the proposal is recorded. `finish` is called all the same.
  virtual std::string decide_sole(const std::string& transaction, const std::string& proposal, Store& /*store*/,
                                  Branch& /*branch*/) {
    return decide(transaction, proposal, {});
  }

  virtual std::optional<std::string> find(const std::string& transaction) = 0;

  /// Every branch has committed durably, so the record may go. Free to batch or drop the request; does not throw.
  virtual void forget(const std::string& transaction) = 0;

  /// Whether the log's own store takes kWithDecision branches. Only sound if whoever can watch that store may know
  /// everything, and its locks last as long as the coordinator.
  virtual bool carries_writes() const { return false; }

  /// As `decide`, with no record, when `carried` is all that the transaction wrote. May throw OutcomeUnknown.
  virtual void commit_carried(const std::vector<Branch*>& /*carried*/) {}
};

/// What a store records of principals, stage orders and tables, as text. Entries never change. See catalog.h.
using Catalog = std::map<std::string, std::string>;

class Store {
 public:
  virtual ~Store() = default;

  /// Calls `amend` on the catalog and durably adds the entries that it added, atomically against other callers.
  /// `amend` may be called more than once, and may throw. If it adds nothing, no right to write is needed.
  virtual void amend_catalog(const std::function<void(Catalog&)>& amend) = 0;

  /// Creates the table, or checks the existing one. The result does not outlive the store.
  virtual std::unique_ptr<StoredTable> open_table(const TableSchema& schema) = 0;

  /// The log that this store keeps. Called only on the deployment's `decision_log` store.
  virtual DecisionLog& decision_log() = 0;

  /// Throws InvalidValue for a key, or a value if given, that the table cannot hold. Sends no message.
  virtual void check(const StoredTable& /*table*/, const Tuple& /*key*/, const Tuple* /*value*/) {}

  /// The last committed state. These take no lock and wait for none.
  virtual std::optional<Tuple> get(StoredTable& table, const Tuple& key) = 0;
  /// At most `limit` rows, in key order. SIZE_MAX means all.
  virtual std::vector<Entry> scan(StoredTable& table, const KeyRange& range, std::size_t limit) = 0;

  /// Locks without waiting (written keys exclusively; read keys and ranges shared; absent keys too), checks that all
  /// that was seen is still so, and prepares. False on a conflict or a spent budget, and then nothing is held.
  /// After Unavailable the coordinator resolves `name` as aborted, in case it was prepared.
  virtual bool precommit(Branch& branch) = 0;

  /// Ends a read-only branch, whatever the transaction's outcome. Throws Unavailable if its locks may have been lost.
  virtual void release(Branch& branch) = 0;

  /// Ends a branch with writes; a commit is durable on return. Recovery may have ended it already, which is no error.
  /// If this throws, the coordinator goes on with `resolve`.
  virtual void finish(Branch& branch, Outcome outcome) = 0;

  /// The prepared branches, of any coordinator and any log, that this connection could resolve.
  virtual std::vector<PreparedBranch> prepared() = 0;

  /// Ends a prepared branch by name. False if there is none.
  virtual bool resolve(const BranchName& name, Outcome outcome) = 0;
};

using Driver = std::function<std::shared_ptr<Store>(const StoreConfig&)>;

/// Makes StoreConfig::driver accept `name`. Safe during static initialisation.
void register_driver(const std::string& name, Driver driver);

/// The config's instance, or a new store from its driver.
std::shared_ptr<Store> open_store(const StoreConfig& config);

/// The coordinator's clock.
class Environment {
 public:
  virtual ~Environment() = default;
  virtual std::chrono::steady_clock::time_point now();
  /// Backs off for a random time of at most `limit`.
  virtual void back_off(std::chrono::microseconds limit);
};

}  // namespace sluice
