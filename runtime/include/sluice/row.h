// Rows and keys as the runtime passes them around: a tuple of typed column values, encoded in one string.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace sluice {

/// An encoded tuple. Equal tuples have equal bytes, and bytes sort as their tuples do: numbers by value, strings
/// bytewise. Concatenating two tuples gives a tuple.
using Tuple = std::string;

/// One column's value. A bool is the integer 0 or 1; text and bytes are both strings; monostate is NULL.
using Value = std::variant<std::monostate, std::int64_t, double, std::string>;

enum class ColumnType { kBool, kInteger, kReal, kText, kBytes };

struct Column {
  std::string name;
  ColumnType type = ColumnType::kInteger;
  bool nullable = false;
};

void append_null(Tuple& tuple);
void append_integer(Tuple& tuple, std::int64_t value);
void append_real(Tuple& tuple, double value);
void append_string(Tuple& tuple, std::string_view value);

/// Takes values off the front of a tuple, which must outlive it. Throws InvalidValue on another type or bad bytes.
class TupleReader {
 public:
  explicit TupleReader(std::string_view tuple) : rest_(tuple) {}

  bool done() const { return rest_.empty(); }
  /// Takes the next value only if it is NULL.
  bool take_null();
  std::int64_t take_integer();
  double take_real();
  std::string take_string();
  Value take();

 private:
  std::string_view rest_;
};

/// The tuple's first value, still encoded.
std::string_view first_of(std::string_view tuple);

Tuple encode(const std::vector<Value>& values);
std::vector<Value> decode(std::string_view tuple);

}  // namespace sluice
