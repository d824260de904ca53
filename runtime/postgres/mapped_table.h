// An open table: the statements that read, lock and write its rows.
#pragma once

#include <sluice/store.h>

#include <set>
#include <string>
#include <vector>

#include "postgres/mapped_column.h"

namespace sluice::postgres {

/// The SQL names of a table, and of the objects that the store keeps beside it.
struct TableObjects {
  TableObjects(const std::string& id, const std::string& schema, const std::string& relation);

  std::string rows;
  /// Rows that are locked in place of absent keys and ranges: one per stripe of keys, or one per owner.
  std::string guards;
  /// Locks a row for a role that may only read it. `sluice grants` creates it.
  std::string share_function;
};

/// What the database holds for a table, as seen by the connected role.
struct TableLayout {
  TableObjects objects;
  std::vector<MappedColumn> key = {};
  std::vector<MappedColumn> value = {};
  std::set<std::string> key_constraints = {};
  /// Whether the role may use FOR SHARE, which takes the right to update.
  bool may_lock = false;
  bool has_share_function = false;
  bool has_row_security = false;
};

enum class RowLock { kNone, kShare, kUpdate, kDelete };

class MappedTable : public StoredTable {
 public:
  MappedTable(TableSchema table_schema, TableLayout layout);

  const TableLayout& layout() const { return layout_; }

  /// Throws InvalidValue for what the columns cannot hold.
  void check(const Tuple& key, const Tuple* value) const;

  /// Read it with `value_of`.
  Statement select(const Tuple& key, RowLock lock) const;
  /// As `select`, and fails as a conflict if the row has another value, which spares the server the rest of a pipeline.
  Statement select_expecting(const Tuple& key, const Tuple& value, RowLock lock) const;
  /// Read it with `entries_of`.
  Statement select(const KeyRange& range, std::size_t limit, RowLock lock) const;
  /// Gives whether the row exists.
  Statement share_through_function(const Tuple& key) const;

  /// Each gives a row for each row that it wrote; see `check_written`.
  Statement insert(const Tuple& key, const Tuple& value) const { return bind(insert_, key, &value); }
  Statement update(const Tuple& key, const Tuple& value) const { return bind(update_, key, &value); }
  Statement upsert(const Tuple& key, const Tuple& value) const { return bind(upsert_, key, &value); }
  Statement erase(const Tuple& key) const { return bind(erase_, key, nullptr); }

  std::optional<Tuple> value_of(const Result& result) const;
  std::vector<Entry> entries_of(const Result& result) const;
  /// Throws InvalidValue if a column's type rounded, trimmed or reformatted what was written.
  void check_written(const Result& result, const Tuple& key, const Tuple& value) const;

  /// The key's first column in text form.
  std::string owner_of(const Tuple& key) const;

 private:
  Statement bind(const std::string& sql, const Tuple& key, const Tuple* value) const;
  std::string bound(const Tuple& key, const char* comparison, std::vector<Parameter>& parameters) const;

  TableLayout layout_;
  std::string select_value_;
  std::string select_expecting_;
  std::string select_entries_;
  std::string key_order_;
  std::string share_;
  std::string insert_;
  std::string update_;
  std::string upsert_;
  std::string erase_;
};

inline const MappedTable& mapped(const StoredTable& table) { return static_cast<const MappedTable&>(table); }

}  // namespace sluice::postgres
