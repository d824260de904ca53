#include "postgres/mapped_table.h"

#include <algorithm>

#include "postgres/sql_text.h"

namespace sluice::postgres {
namespace {

using Columns = std::vector<MappedColumn>;

const char* clause(RowLock lock) {
  switch (lock) {
    case RowLock::kShare:
      return " FOR SHARE NOWAIT";
    case RowLock::kUpdate:
      return " FOR NO KEY UPDATE NOWAIT";
    case RowLock::kDelete:
      return " FOR UPDATE NOWAIT";
    case RowLock::kNone:
      break;
  }
  return "";
}

std::string placeholder(std::size_t number) { return "$" + std::to_string(number); }

Tuple tuple_of(const Columns& columns, const Result& result, int row, int first) {
  Tuple tuple;
  for (const MappedColumn& column : columns) column.append(tuple, result, row, first++);
  return tuple;
}

void check_tuple(const Columns& columns, const Tuple& tuple) {
  TupleReader reader(tuple);
  for (const MappedColumn& column : columns) {
    if (const auto objection = column.objection(reader.take())) throw InvalidValue(*objection);
  }
}

void add_parameters(const Columns& columns, const Tuple& tuple, std::vector<Parameter>& parameters) {
  TupleReader reader(tuple);
  for (const MappedColumn& column : columns) parameters.push_back(column.to_parameter(reader.take()));
}

}  // namespace

TableObjects::TableObjects(const std::string& id, const std::string& schema, const std::string& relation)
    : rows(quote_name(schema) + "." + quote_name(relation)),
      guards("sluice.guards_" + id),
      share_function("sluice.share_" + id) {}

MappedTable::MappedTable(TableSchema table_schema, TableLayout layout)
    : StoredTable(std::move(table_schema)), layout_(std::move(layout)) {
  std::vector<std::string> names, inputs, outputs, matches, order, assignments, read_back = {"true"};
  const auto add = [&](const MappedColumn& column, const std::string& input) {
    names.push_back(column.quoted_name());
    inputs.push_back(input);
    outputs.push_back(column.output());
    if (column.may_alter()) read_back.push_back(column.output());
    return column.quoted_name() + " = " + input;
  };
  for (const MappedColumn& column : layout_.key) {
    matches.push_back(add(column, placeholder(inputs.size() + 1) + "::" + column.key_type()));
    order.push_back("r." + column.ordered(false));  // Qualified, or it would name the output column.
  }
  share_ = "SELECT " + layout_.objects.share_function + "(" + join(inputs, ", ") + ")";
  std::vector<std::string> changes;
  for (const MappedColumn& column : layout_.value) {
    assignments.push_back(add(column, placeholder(inputs.size() + 1)));
    changes.push_back(column.output() + " IS DISTINCT FROM " + inputs.back());
  }

  const std::string& rows = layout_.objects.rows;
  const std::string where = " WHERE " + join(matches, " AND ");
  const std::string returning = " RETURNING " + join(read_back, ", ");
  const std::string insert_into = "INSERT INTO " + rows + " (" + join(names, ", ") + ") OVERRIDING SYSTEM VALUE ";
  select_entries_ = "SELECT " + join(outputs, ", ") + " FROM " + rows + " r WHERE true";
  outputs.erase(outputs.begin(), outputs.begin() + static_cast<std::ptrdiff_t>(layout_.key.size()));
  select_value_ = "SELECT " + join(outputs, ", ") + " FROM " + rows + where;
  select_expecting_ = "SELECT " + join(outputs, ", ") + ", CASE WHEN " + join(changes, " OR ") +
                      " THEN sluice.refuse('40001', 'a row has changed since the stage read it') END FROM " + rows +
                      where;
  if (schema.owned) order.erase(order.begin());
  key_order_ = " ORDER BY " + join(order, ", ");
  insert_ = insert_into + "VALUES (" + join(inputs, ", ") + ")" + returning;
  update_ = "UPDATE " + rows + " SET " + join(assignments, ", ") + where + returning;
  // ON CONFLICT would demand values for the NOT NULL columns that are not mapped, even where the row exists.
  upsert_ = "WITH updated AS (" + update_ + "), inserted AS (" + insert_into + "SELECT " + join(inputs, ", ") +
            " WHERE NOT EXISTS (TABLE updated)" + returning + ") TABLE updated UNION ALL TABLE inserted";
  erase_ = "DELETE FROM " + rows + where + " RETURNING true";
}

void MappedTable::check(const Tuple& key, const Tuple* value) const {
  check_tuple(layout_.key, key);
  if (value != nullptr) check_tuple(layout_.value, *value);
}

Statement MappedTable::bind(const std::string& sql, const Tuple& key, const Tuple* value) const {
  check(key, value);
  Statement statement{sql, {}, true};
  add_parameters(layout_.key, key, statement.parameters);
  if (value != nullptr) add_parameters(layout_.value, *value, statement.parameters);
  return statement;
}

Statement MappedTable::select(const Tuple& key, RowLock lock) const {
  return bind(select_value_ + clause(lock), key, nullptr);
}

Statement MappedTable::select_expecting(const Tuple& key, const Tuple& value, RowLock lock) const {
  return bind(select_expecting_ + clause(lock), key, &value);
}

Statement MappedTable::share_through_function(const Tuple& key) const { return bind(share_, key, nullptr); }

// A bound need not be a key that the table could hold: "a\xff" ends the keys that start with "a".
std::string MappedTable::bound(const Tuple& key, const char* comparison, std::vector<Parameter>& parameters) const {
  const std::vector<Value> values = decode(key);
  std::vector<std::string> columns, limits;
  for (std::size_t i = schema.owned ? 1 : 0; i < values.size(); ++i) {
    const MappedColumn& column = layout_.key[i];
    const bool as_bytes = column.is_string() && column.objection(values[i]);
    parameters.push_back(column.to_parameter(values[i], as_bytes));
    columns.push_back(column.ordered(as_bytes));
    limits.push_back(placeholder(parameters.size()) + "::" + (as_bytes ? "bytea" : column.key_type()));
  }
  return " AND (" + join(columns, ", ") + ") " + comparison + " (" + join(limits, ", ") + ")";
}

Statement MappedTable::select(const KeyRange& range, std::size_t limit, RowLock lock) const {
  Statement statement{select_entries_, {}, true};
  if (schema.owned) {
    statement.parameters.emplace_back(owner_of(range.owner));
    statement.sql += " AND " + layout_.key[0].quoted_name() + " = $1::" + layout_.key[0].key_type();
  }
  if (range.from) statement.sql += bound(*range.from, ">=", statement.parameters);
  if (range.to) statement.sql += bound(*range.to, range.to_inclusive ? "<=" : "<", statement.parameters);
  statement.parameters.emplace_back(std::to_string(std::min<std::size_t>(limit, INT64_MAX)));
  statement.sql += key_order_ + " LIMIT " + placeholder(statement.parameters.size()) + clause(lock);
  return statement;
}

std::optional<Tuple> MappedTable::value_of(const Result& result) const {
  if (result.rows() == 0) return std::nullopt;
  return tuple_of(layout_.value, result, 0, 0);
}

std::vector<Entry> MappedTable::entries_of(const Result& result) const {
  std::vector<Entry> entries;
  entries.reserve(static_cast<std::size_t>(result.rows()));
  for (int row = 0; row < result.rows(); ++row) {
    entries.push_back({tuple_of(layout_.key, result, row, 0),
                       tuple_of(layout_.value, result, row, static_cast<int>(layout_.key.size()))});
  }
  return entries;
}

void MappedTable::check_written(const Result& result, const Tuple& key, const Tuple& value) const {
  const Tuple row = key + value;
  TupleReader reader(row);
  int cell = 0;
  for (const Columns* columns : {&layout_.key, &layout_.value}) {
    for (const MappedColumn& column : *columns) {
      const Value written = reader.take();
      if (!column.may_alter()) continue;
      Tuple stored;
      column.append(stored, result, 0, ++cell);
      if (stored != encode({written})) {
        throw InvalidValue(column.description() + " would round, trim or reformat the value; write it as PostgreSQL " +
                           "prints that type, or widen the column");
      }
    }
  }
}

std::string MappedTable::owner_of(const Tuple& key) const {
  const Value owner = TupleReader(key).take();
  if (const auto objection = layout_.key[0].objection(owner)) throw InvalidValue(*objection);
  return *layout_.key[0].to_parameter(owner);
}

}  // namespace sluice::postgres
