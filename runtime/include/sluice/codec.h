// How C++ types map onto columns.
#pragma once

#include <sluice/errors.h>
#include <sluice/row.h>

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <vector>

/// Inside a struct, lists the fields to store, one column each. The struct must be default-constructible.
///   struct Item { std::string name; int price; SLUICE_COLUMNS(name, price) };
#define SLUICE_COLUMNS(...)                                                   \
  static constexpr const char* sluice_column_names() { return #__VA_ARGS__; } \
  auto sluice_columns() { return std::tie(__VA_ARGS__); }                     \
  auto sluice_columns() const { return std::tie(__VA_ARGS__); }

namespace sluice {

/// Binary data. A std::string is stored as text, which PostgreSQL wants to be UTF-8 without NUL.
using Blob = std::vector<std::uint8_t>;

namespace detail {

/// Keys must sort as their C++ values do, which values need not.
enum class Use { kKey, kValue };

std::vector<std::string> split_names(const char* names);
void append_real_key(Tuple& tuple, double value);

template <class T>
struct IsOptional : std::false_type {};
template <class T>
struct IsOptional<std::optional<T>> : std::true_type {};

template <class T, class = void>
struct HasColumns : std::false_type {};
template <class T>
struct HasColumns<T, std::void_t<decltype(T::sluice_column_names())>> : std::true_type {};

template <class T>
void describe_columns(std::vector<Column>& columns, const std::string& name, bool nested = false);

template <class... Fields>
void describe_fields(std::vector<Column>& columns, const std::string& prefix, const std::vector<std::string>& names,
                     std::tuple<Fields&...>* /*fields*/) {
  auto name = names.begin();
  (describe_columns<Fields>(columns, prefix + *name++, true), ...);
}

template <class T>
void describe_columns(std::vector<Column>& columns, const std::string& name, bool nested) {
  if constexpr (HasColumns<T>::value) {
    using Fields = decltype(std::declval<T&>().sluice_columns());
    describe_fields(columns, nested ? name + "_" : "", split_names(T::sluice_column_names()),
                    static_cast<Fields*>(nullptr));
  } else if constexpr (IsOptional<T>::value) {
    using Inner = typename T::value_type;
    static_assert(!HasColumns<Inner>::value && !IsOptional<Inner>::value, "an optional must hold a single column");
    describe_columns<Inner>(columns, name);
    columns.back().nullable = true;
  } else if constexpr (std::is_same_v<T, bool>) {
    columns.push_back({name, ColumnType::kBool});
  } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    columns.push_back({name, ColumnType::kInteger});
  } else if constexpr (std::is_same_v<T, float> || std::is_same_v<T, double>) {
    columns.push_back({name, ColumnType::kReal});
  } else if constexpr (std::is_same_v<T, Blob>) {
    columns.push_back({name, ColumnType::kBytes});
  } else {
    static_assert(std::is_same_v<T, std::string>,
                  "a table holds numbers, enums, std::string, sluice::Blob, optionals and structs with SLUICE_COLUMNS");
    columns.push_back({name, ColumnType::kText});
  }
}

template <class T>
constexpr bool kIsUnsigned64 = std::is_unsigned_v<T> && sizeof(T) == sizeof(std::int64_t);

template <Use kUse, class T>
void append(Tuple& tuple, const T& value) {
  if constexpr (HasColumns<T>::value) {
    std::apply([&](const auto&... fields) { (detail::append<kUse>(tuple, fields), ...); }, value.sluice_columns());
  } else if constexpr (IsOptional<T>::value) {
    static_assert(kUse == Use::kValue, "a key cannot be optional");
    value ? detail::append<kUse>(tuple, *value) : append_null(tuple);
  } else if constexpr (std::is_enum_v<T>) {
    detail::append<kUse>(tuple, static_cast<std::underlying_type_t<T>>(value));
  } else if constexpr (std::is_integral_v<T>) {
    if constexpr (kUse == Use::kKey && kIsUnsigned64<T>) {
      if (static_cast<std::int64_t>(value) < 0) throw InvalidValue("an integer key must be below 2^63");
    }
    append_integer(tuple, static_cast<std::int64_t>(value));
  } else if constexpr (std::is_floating_point_v<T>) {
    kUse == Use::kKey ? append_real_key(tuple, value) : append_real(tuple, value);
  } else {
    append_string(tuple, {reinterpret_cast<const char*>(value.data()), value.size()});
  }
}

template <class T>
void take(TupleReader& reader, T& value) {
  if constexpr (HasColumns<T>::value) {
    std::apply([&](auto&... fields) { (detail::take(reader, fields), ...); }, value.sluice_columns());
  } else if constexpr (IsOptional<T>::value) {
    reader.take_null() ? value.reset() : detail::take(reader, value.emplace());
  } else if constexpr (std::is_enum_v<T>) {
    std::underlying_type_t<T> number{};
    detail::take(reader, number);
    value = static_cast<T>(number);
  } else if constexpr (std::is_integral_v<T>) {
    const std::int64_t number = reader.take_integer();
    value = static_cast<T>(number);
    if (static_cast<std::int64_t>(value) != number) throw InvalidValue("a stored integer does not fit its C++ type");
  } else if constexpr (std::is_floating_point_v<T>) {
    value = static_cast<T>(reader.take_real());
  } else if constexpr (std::is_same_v<T, Blob>) {
    const std::string bytes = reader.take_string();
    value.assign(bytes.begin(), bytes.end());
  } else {
    value = reader.take_string();
  }
}

}  // namespace detail
}  // namespace sluice
