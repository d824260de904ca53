#include "postgres/mapped_column.h"

#include <sluice/errors.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <initializer_list>
#include <limits>

#include "postgres/sql_text.h"

namespace sluice::postgres {
namespace {

bool is_one_of(std::string_view type, std::initializer_list<std::string_view> types) {
  return std::find(types.begin(), types.end(), type) != types.end();
}

// A key column must tell apart exactly the values that the field does, or two keys would lock one row differently.
bool fits(ColumnType field, std::string_view type, bool is_key) {
  switch (field) {
    case ColumnType::kBool:
      return type == "bool";
    case ColumnType::kInteger:
      return is_one_of(type, {"int2", "int4", "int8", "numeric"});
    case ColumnType::kReal:
      return type == "float8" || (!is_key && is_one_of(type, {"float4", "numeric"}));
    case ColumnType::kText:
      return is_key ? is_one_of(type, {"text", "varchar", "uuid", "bytea"})
                    : !is_one_of(type, {"bool", "int2", "int4", "int8", "float4", "float8"});
    case ColumnType::kBytes:
      break;
  }
  return type == "bytea";
}

bool is_canonical_uuid(std::string_view text) {
  constexpr std::string_view kShape = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
  return std::equal(text.begin(), text.end(), kShape.begin(), kShape.end(), [](char c, char shape) {
    return shape == '-' ? c == '-' : (c >= '0' && c <= '9') || (c >= 'a' && c <= 'f');
  });
}

template <class Narrow>
bool in_range(std::int64_t value) {
  return value >= std::numeric_limits<Narrow>::min() && value <= std::numeric_limits<Narrow>::max();
}

template <class Number>
Number parse(std::string_view text, const std::string& column) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) {
    throw InvalidValue(column + " holds a number that its C++ type cannot");
  }
  return number;
}

}  // namespace

std::string default_sql_type(ColumnType type, bool is_key) {
  switch (type) {
    case ColumnType::kBool:
      return "boolean";
    case ColumnType::kInteger:
      return "bigint";
    case ColumnType::kReal:
      return "double precision";
    case ColumnType::kText:
      return is_key ? "text COLLATE \"C\"" : "text";
    case ColumnType::kBytes:
      break;
  }
  return "bytea";
}

MappedColumn::MappedColumn(const std::string& table, Column field, std::string sql_type, bool has_length_limit,
                           bool is_key)
    : field_(std::move(field)),
      sql_type_(std::move(sql_type)),
      quoted_name_(quote_name(field_.name)),
      description_("column '" + printable(field_.name) + "' of table '" + printable(table) + "'") {
  if (!fits(field_.type, sql_type_, is_key)) {
    throw ConfigurationError(description_ + " has the type " + printable(sql_type_) + ", which cannot stand in for " +
                             default_sql_type(field_.type, false) + (is_key ? " in a key" : ""));
  }
  may_alter_ = has_length_limit ||
               !is_one_of(sql_type_, {"bool", "int2", "int4", "int8", "float8", "text", "varchar", "uuid", "bytea"});
}

std::string MappedColumn::output() const {
  if (field_.type == ColumnType::kInteger && sql_type_ == "numeric") return "trim_scale(" + quoted_name_ + ")";
  if (field_.type == ColumnType::kInteger) return quoted_name_ + "::int8";
  if (field_.type == ColumnType::kReal) return quoted_name_ + "::float8";
  return field_.type == ColumnType::kText && sql_type_ != "bytea" ? quoted_name_ + "::text" : quoted_name_;
}

std::string MappedColumn::key_type() const {
  if (field_.type == ColumnType::kInteger) return "int8";
  return sql_type_ == "varchar" ? "text" : sql_type_;
}

std::string MappedColumn::ordered(bool as_bytes) const {
  if (!is_string() || sql_type_ == "bytea") return quoted_name_;
  if (as_bytes) return "convert_to(" + quoted_name_ + "::text, getdatabaseencoding())";
  return sql_type_ == "uuid" ? quoted_name_ : quoted_name_ + " COLLATE \"C\"";
}

std::optional<std::string> MappedColumn::objection(const Value& value) const {
  if (const auto* number = std::get_if<std::int64_t>(&value)) {
    if ((sql_type_ == "int2" && !in_range<std::int16_t>(*number)) ||
        (sql_type_ == "int4" && !in_range<std::int32_t>(*number))) {
      return "the number is out of range for " + description_ + ", of type " + sql_type_;
    }
  } else if (const auto* text = std::get_if<std::string>(&value); text != nullptr && sql_type_ != "bytea") {
    if (!is_storable_text(*text)) {
      return description_ + " holds text, which PostgreSQL requires to be UTF-8 without NUL; for other bytes use " +
             "sluice::Blob or a bytea column";
    }
    if (sql_type_ == "uuid" && !is_canonical_uuid(*text))
      return description_ + " takes a UUID in lower case with hyphens";
  }
  return std::nullopt;
}

Parameter MappedColumn::to_parameter(const Value& value, bool as_bytes) const {
  if (const auto* number = std::get_if<std::int64_t>(&value)) return std::to_string(*number);
  if (const auto* text = std::get_if<std::string>(&value)) {
    return as_bytes || sql_type_ == "bytea" ? "\\x" + to_hex(*text) : *text;
  }
  if (const auto* real = std::get_if<double>(&value)) {
    std::array<char, 32> digits{};
    return std::string(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), *real).ptr);
  }
  return std::nullopt;
}

void MappedColumn::append(Tuple& tuple, const Result& result, int row, int column) const {
  const std::string_view text = result.view(row, column);
  if (result.is_null(row, column)) {
    if (!field_.nullable) throw InvalidValue(description_ + " holds NULL; make its field a std::optional");
    append_null(tuple);
  } else if (field_.type == ColumnType::kBool) {
    append_integer(tuple, text == "t" ? 1 : 0);
  } else if (field_.type == ColumnType::kInteger) {
    append_integer(tuple, parse<std::int64_t>(text, description_));
  } else if (field_.type == ColumnType::kReal) {
    append_real(tuple, parse<double>(text, description_));
  } else if (sql_type_ == "bytea") {
    append_string(tuple, from_hex(text.substr(2)));
  } else {
    append_string(tuple, text);
  }
}

}  // namespace sluice::postgres
