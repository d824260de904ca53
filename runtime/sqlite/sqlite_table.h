// A table as an ordinary SQLite table, one column for each of ours.
#pragma once

#include <sluice/store.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sqlite/connection.h"

namespace sluice::detail {

class SqliteTable : public StoredTable {
 public:
  explicit SqliteTable(TableSchema table_schema);

  static const SqliteTable& of(const StoredTable* table) { return *static_cast<const SqliteTable*>(table); }

  /// False if the file has no such table. Throws if it has one of another shape.
  bool exists(Connection& connection) const;
  void create(Connection& connection) const { connection.execute(create_); }

  std::optional<Tuple> get(Connection& connection, const Tuple& key) const;
  std::vector<Entry> scan(Connection& connection, const KeyRange& range, std::size_t limit) const;
  void write(Connection& connection, const Tuple& key, const std::optional<Tuple>& value) const;

  /// What every lock on this table starts with.
  const Tuple& lock_prefix() const { return lock_prefix_; }

 private:
  std::string create_;
  std::string select_;
  std::string upsert_;
  std::string delete_;
  Tuple lock_prefix_;
};

/// Whether all that the branch saw is still so.
bool is_current(Connection& connection, const Branch& branch);

void apply_writes(Connection& connection, const Branch& branch);

/// A branch's writes with their tables' shapes, so that a process that knows neither can apply them.
Tuple encode_writes(const Branch& branch);
void apply_encoded_writes(Connection& connection, std::string_view writes);

}  // namespace sluice::detail
