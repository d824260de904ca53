// One field of a row on one SQL column, which may be of a type that its user chose.
#pragma once

#include <sluice/row.h>

#include <optional>
#include <string>

#include "postgres/connection.h"

namespace sluice::postgres {

/// The SQL type that a new table gets for a field.
std::string default_sql_type(ColumnType type, bool is_key);

class MappedColumn {
 public:
  /// `sql_type` is the pg_type name, after domains. Throws ConfigurationError if it cannot hold the field.
  MappedColumn(const std::string& table, Column field, std::string sql_type, bool has_length_limit, bool is_key);

  const std::string& quoted_name() const { return quoted_name_; }
  /// The expression to select.
  std::string output() const;
  /// The type of a key's parameters, which is wide enough for every C++ value.
  std::string key_type() const;
  /// An expression that sorts as tuples do. With `as_bytes` it takes any bound, and no index serves it.
  std::string ordered(bool as_bytes) const;
  /// Whether the server may store something other than it was given, so that a write must be read back.
  bool may_alter() const { return may_alter_; }
  bool is_string() const { return field_.type == ColumnType::kText || field_.type == ColumnType::kBytes; }

  /// Why the column cannot hold the value, if it cannot.
  std::optional<std::string> objection(const Value& value) const;
  Parameter to_parameter(const Value& value, bool as_bytes = false) const;
  /// Appends a cell of `output()`. Throws InvalidValue if the field cannot hold it.
  void append(Tuple& tuple, const Result& result, int row, int column) const;

  /// "column 'c' of table 't'", for messages.
  const std::string& description() const { return description_; }

 private:
  Column field_;
  std::string sql_type_;
  std::string quoted_name_;
  std::string description_;
  bool may_alter_ = false;
};

}  // namespace sluice::postgres
