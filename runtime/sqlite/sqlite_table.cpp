#include "sqlite/sqlite_table.h"

#include <algorithm>
#include <array>
#include <cstdint>

namespace sluice::detail {
namespace {

std::string quoted(const std::string& name) {
  std::string result = "\"";
  for (const char letter : name) result.append(letter == '"' ? 2 : 1, letter);
  return result + '"';
}

template <class Spell>
std::string list(const std::vector<Column>& columns, Spell spell, std::size_t first = 0) {
  std::string result;
  for (std::size_t i = first; i < columns.size(); ++i) result += (i == first ? "" : ", ") + spell(columns[i]);
  return result;
}

std::string name_of(const Column& column) { return quoted(column.name); }
std::string parameter(const Column& /*column*/) { return "?"; }

std::string definition(const Column& column) {
  // A real column has no declared type, because REAL would turn -0.0 into 0.0.
  constexpr std::array<const char*, 5> kTypes{" BOOLEAN", " INTEGER", "", " TEXT", " BLOB"};
  return name_of(column) + kTypes.at(static_cast<std::size_t>(column.type)) + (column.nullable ? "" : " NOT NULL");
}

std::string compare(const std::vector<Column>& key, const char* relation, std::size_t first = 0) {
  return "(" + list(key, name_of, first) + ") " + relation + " (" + list(key, parameter, first) + ")";
}

void append_columns(Tuple& tuple, const std::vector<Column>& columns) {
  append_integer(tuple, static_cast<std::int64_t>(columns.size()));
  for (const Column& column : columns) {
    append_string(tuple, column.name);
    append_integer(tuple, static_cast<std::int64_t>(column.type));
  }
}

std::vector<Column> take_columns(TupleReader& reader) {
  std::vector<Column> columns;
  for (std::int64_t left = reader.take_integer(); left > 0; --left) {
    columns.emplace_back().name = reader.take_string();
    const std::int64_t type = reader.take_integer();
    if (type < 0 || type > static_cast<std::int64_t>(ColumnType::kBytes)) throw InvalidValue("unknown column type");
    columns.back().type = static_cast<ColumnType>(type);
  }
  return columns;
}

}  // namespace

SqliteTable::SqliteTable(TableSchema table_schema) : StoredTable(std::move(table_schema)) {
  const std::string table = quoted(schema.name);
  const std::string key = list(schema.key, name_of);
  const std::string value = list(schema.value, name_of);
  create_ = "CREATE TABLE " + table + " (" + list(schema.key, definition) + ", " + list(schema.value, definition) +
            ", PRIMARY KEY (" + key + ")) WITHOUT ROWID";
  select_ = "SELECT " + value + " FROM " + table + " WHERE " + compare(schema.key, "=");
  upsert_ = "INSERT INTO " + table + " (" + key + ", " + value + ") VALUES (" + list(schema.key, parameter) + ", " +
            list(schema.value, parameter) + ") ON CONFLICT (" + key + ") DO UPDATE SET " +
            list(schema.value, [](const Column& column) { return name_of(column) + " = excluded." + name_of(column); });
  delete_ = "DELETE FROM " + table + " WHERE " + compare(schema.key, "=");
  append_string(lock_prefix_, schema.name);
}

bool SqliteTable::exists(Connection& connection) const {
  Query query(connection, "SELECT sql FROM sqlite_master WHERE name = ? COLLATE NOCASE");
  if (!query.bind(schema.name).step()) return false;
  if (query.string(0) == create_) return true;
  throw ConfigurationError(connection.real_path() + " already has `" + query.string(0) +
                           "`, where this program needs `" + create_ + "`; nothing was changed");
}

std::optional<Tuple> SqliteTable::get(Connection& connection, const Tuple& key) const {
  Query query(connection, select_);
  if (!query.bind_tuple(key, schema.key).step()) return std::nullopt;
  return query.tuple(schema.value);
}

std::vector<Entry> SqliteTable::scan(Connection& connection, const KeyRange& range, std::size_t limit) const {
  const std::size_t first = schema.owned ? 1 : 0;
  std::string sql = "SELECT " + list(schema.key, name_of) + ", " + list(schema.value, name_of) + " FROM " +
                    quoted(schema.name) + " WHERE " + (schema.owned ? name_of(schema.key.front()) + " = ?" : "1");
  if (range.from) sql += " AND " + compare(schema.key, ">=", first);
  if (range.to) sql += " AND " + compare(schema.key, range.to_inclusive ? "<=" : "<", first);
  Query query(connection, sql + " ORDER BY " + list(schema.key, name_of));
  query.bind_tuple(range.owner, schema.key);
  for (const std::optional<Tuple>* bound : {&range.from, &range.to}) {
    if (*bound) query.bind_tuple(std::string_view(**bound).substr(range.owner.size()), schema.key, first);
  }
  std::vector<Entry> rows;
  while (rows.size() < limit && query.step()) {
    rows.push_back({query.tuple(schema.key), query.tuple(schema.value, static_cast<int>(schema.key.size()))});
  }
  return rows;
}

void SqliteTable::write(Connection& connection, const Tuple& key, const std::optional<Tuple>& value) const {
  Query query(connection, value ? upsert_ : delete_);
  query.bind_tuple(key, schema.key);
  if (value) query.bind_tuple(*value, schema.value);
  query.step();
}

bool is_current(Connection& connection, const Branch& branch) {
  const auto row_is_current = [&](const RowAccess& row) {
    return !row.read || SqliteTable::of(row.table).get(connection, row.key) == row.seen;
  };
  const auto range_is_current = [&](const RangeRead& read) {
    return SqliteTable::of(read.table).scan(connection, read.range, read.seen.size() + 1) == read.seen;
  };
  return std::all_of(branch.rows.begin(), branch.rows.end(), row_is_current) &&
         std::all_of(branch.ranges.begin(), branch.ranges.end(), range_is_current);
}

void apply_writes(Connection& connection, const Branch& branch) {
  for (const RowAccess& row : branch.rows) {
    if (row.written) SqliteTable::of(row.table).write(connection, row.key, row.value);
  }
}

Tuple encode_writes(const Branch& branch) {
  Tuple writes;
  const StoredTable* previous = nullptr;
  for (const RowAccess& row : branch.rows) {
    if (!row.written) continue;
    if (row.table == previous) {
      append_null(writes);
    } else {
      append_string(writes, row.table->schema.name);
      append_columns(writes, row.table->schema.key);
      append_columns(writes, row.table->schema.value);
      previous = row.table;
    }
    append_string(writes, row.key);
    row.value ? append_string(writes, *row.value) : append_null(writes);
  }
  return writes;
}

void apply_encoded_writes(Connection& connection, std::string_view writes) {
  std::optional<SqliteTable> table;
  try {
    for (TupleReader reader(writes); !reader.done();) {
      if (!table || !reader.take_null()) {
        TableSchema schema;
        schema.name = reader.take_string();
        schema.key = take_columns(reader);
        schema.value = take_columns(reader);
        table.emplace(std::move(schema));
      }
      const Tuple key = reader.take_string();
      table->write(connection, key, reader.take_null() ? std::nullopt : std::optional(reader.take_string()));
    }
  } catch (const InvalidValue&) {
    throw StorageError(connection.real_path() + ": the writes of a prepared transaction are corrupt");
  }
}

}  // namespace sluice::detail
