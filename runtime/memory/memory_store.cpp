#include "memory/memory_store.h"

#include "memory/locked_rows.h"

namespace sluice::detail {
namespace {

struct MemoryTable : StoredTable {
  MemoryTable(const TableSchema& table_schema, std::shared_ptr<LockedRows> table_rows)
      : StoredTable(table_schema), rows(std::move(table_rows)) {}
  std::shared_ptr<LockedRows> rows;
};

LockedRows& rows_of(StoredTable* table) { return *static_cast<MemoryTable*>(table)->rows; }

inline void unlock_first(Branch& branch, const RowAccess* rows_end, const RangeRead* ranges_end, Outcome outcome) {
  for (const RangeRead* read = branch.ranges.data(); read != ranges_end; ++read) rows_of(read->table).unlock(*read);
  for (RowAccess* row = branch.rows.data(); row != rows_end; ++row) rows_of(row->table).unlock(*row, outcome);
}

template <class T>
const T* end_of(const std::vector<T>& items) {
  return items.data() + items.size();
}

void unlock(Branch& branch, Outcome outcome) {
  unlock_first(branch, end_of(branch.rows), end_of(branch.ranges), outcome);
}

inline bool lock(Branch& branch) {
  for (RowAccess& row : branch.rows) {
    if (rows_of(row.table).lock(row, branch)) continue;
    unlock_first(branch, &row, branch.ranges.data(), Outcome::kAbort);
    return false;
  }
  for (const RangeRead& read : branch.ranges) {
    if (rows_of(read.table).lock(read, branch)) continue;
    unlock_first(branch, end_of(branch.rows), &read, Outcome::kAbort);
    return false;
  }
  return true;
}

class MemoryLog : public DecisionLog {
 public:
  std::string identity() override { return identity_; }

  // Nothing here outlives the process, so carried writes can wait for `finish`.
  bool carries_writes() const override { return true; }

  std::string decide(const std::string& transaction, const std::string& proposal,
                     const std::vector<Branch*>& /*carried*/) override {
    const std::lock_guard lock(mutex_);
    return decisions_.emplace(transaction, proposal).first->second;
  }

  std::optional<std::string> find(const std::string& transaction) override {
    const std::lock_guard lock(mutex_);
    const auto found = decisions_.find(transaction);
    return found == decisions_.end() ? std::nullopt : std::optional(found->second);
  }

  void forget(const std::string& transaction) override {
    const std::lock_guard lock(mutex_);
    decisions_.erase(transaction);
  }

 private:
  const std::string identity_ = random_id();
  std::mutex mutex_;
  std::map<std::string, std::string> decisions_;
};

class MemoryStore : public Store {
 public:
  void amend_catalog(const std::function<void(Catalog&)>& amend) override {
    const std::lock_guard guard(mutex_);
    Catalog amended = catalog_;
    amend(amended);
    catalog_.merge(amended);
  }

  std::unique_ptr<StoredTable> open_table(const TableSchema& schema) override {
    const std::lock_guard guard(mutex_);
    const auto kept = tables_.try_emplace(schema.name, schema, std::make_shared<LockedRows>(schema.owned)).first;
    return std::make_unique<MemoryTable>(schema, kept->second.rows);
  }

  DecisionLog& decision_log() override { return log_; }

  std::optional<Tuple> get(StoredTable& table, const Tuple& key) override { return rows_of(&table).get(key); }

  std::vector<Entry> scan(StoredTable& table, const KeyRange& range, std::size_t limit) override {
    return rows_of(&table).scan(range, limit);
  }

  bool precommit(Branch& branch) override {
    return branch.mode == Branch::Mode::kPrepare ? prepare(branch) : lock(branch);
  }

  void release(Branch& branch) override { unlock(branch, Outcome::kAbort); }

  void finish(Branch& branch, Outcome outcome) override {
    if (branch.mode == Branch::Mode::kPrepare) {
      resolve(branch.name, outcome);
    } else {
      unlock(branch, outcome);
    }
  }

  std::vector<PreparedBranch> prepared() override {
    const std::lock_guard guard(mutex_);
    std::vector<PreparedBranch> branches;
    for (const auto& entry : prepared_)
      branches.push_back({entry.second.name, PreparedBranch::Coordinator::kAlive, {}});
    return branches;
  }

  bool resolve(const BranchName& name, Outcome outcome) override {
    const std::lock_guard guard(mutex_);
    const auto found = prepared_.find(name.transaction + name.branch);
    if (found == prepared_.end()) return false;
    unlock(found->second, outcome);
    prepared_.erase(found);
    return true;
  }

 private:
  /// A prepared branch may outlive its coordinator and that one's tables, so the locks belong to a copy.
  bool prepare(const Branch& branch) {
    const std::lock_guard guard(mutex_);
    const auto at = prepared_.try_emplace(branch.name.transaction + branch.name.branch).first;
    Branch& copy = at->second;
    copy.name = branch.name;
    copy.rows = branch.rows;
    copy.ranges = branch.ranges;
    for (RowAccess& row : copy.rows) row.table = &tables_.at(row.table->schema.name);
    for (RangeRead& read : copy.ranges) read.table = &tables_.at(read.table->schema.name);
    if (lock(copy)) return true;
    prepared_.erase(at);
    return false;
  }

  std::mutex mutex_;
  Catalog catalog_;
  std::map<std::string, MemoryTable> tables_;
  std::map<std::string, Branch> prepared_;
  MemoryLog log_;
};

}  // namespace

std::shared_ptr<Store> open_memory_store(const StoreConfig& config) {
  if (!config.options.empty()) {
    throw ConfigurationError("store '" + config.name + "': the memory driver takes no options");
  }
  return std::make_shared<MemoryStore>();
}

}  // namespace sluice::detail
