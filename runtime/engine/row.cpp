#include <sluice/codec.h>
#include <sluice/errors.h>
#include <sluice/row.h>
#include <sluice/store.h>

#include <cctype>
#include <cmath>
#include <cstring>
#include <limits>

namespace sluice {
namespace {

// Each value starts with a tag. An integer's tag also gives its length, so that small keys stay short.
constexpr unsigned kNullTag = 0x01;
constexpr unsigned kStringTag = 0x02;
constexpr unsigned kRealTag = 0x03;
constexpr unsigned kNegativeTag = 0x13;  // Less the length.
constexpr unsigned kPositiveTag = 0x14;  // Plus the length.
constexpr unsigned kWordSize = 8;
constexpr std::uint64_t kSignBit = 1ULL << 63;
// A string ends with the byte 0. Its own bytes 0 and 1 become 1 1 and 1 2, which keeps the order.
constexpr char kEscape = 1;

void append_word(Tuple& tuple, unsigned tag, std::uint64_t word, unsigned length) {
  char bytes[1 + kWordSize] = {static_cast<char>(tag)};
  for (unsigned i = length; i > 0; --i, word >>= 8) bytes[i] = static_cast<char>(word);
  tuple.append(bytes, 1 + length);
}

[[noreturn]] void refuse(const char* expected) {
  throw InvalidValue(std::string("a stored value is not ") + expected + ", as its column's C++ type requires");
}

unsigned tag_of(std::string_view rest) { return rest.empty() ? 0 : static_cast<unsigned char>(rest.front()); }

std::uint64_t take_word(std::string_view& rest, unsigned length, std::uint64_t fill) {
  if (rest.size() <= length) refuse("complete");
  for (unsigned i = 1; i <= length; ++i) fill = fill << 8 | static_cast<unsigned char>(rest[i]);
  rest.remove_prefix(length + 1);
  return fill;
}

}  // namespace

void append_null(Tuple& tuple) { tuple.push_back(kNullTag); }

void append_integer(Tuple& tuple, std::int64_t value) {
  const auto word = static_cast<std::uint64_t>(value);
  unsigned length = 0;
  for (std::uint64_t rest = value < 0 ? ~word : word; rest != 0; rest >>= 8) ++length;
  append_word(tuple, value < 0 ? kNegativeTag - length : kPositiveTag + length, word, length);
}

void append_real(Tuple& tuple, double value) {
  // Stores do not keep a NaN's payload, and validation compares bytes.
  if (std::isnan(value)) value = std::numeric_limits<double>::quiet_NaN();
  std::uint64_t word = 0;
  std::memcpy(&word, &value, sizeof word);
  append_word(tuple, kRealTag, (word & kSignBit) != 0 ? ~word : word | kSignBit, kWordSize);
}

void append_string(Tuple& tuple, std::string_view value) {
  tuple.reserve(tuple.size() + value.size() + 2);
  tuple.push_back(kStringTag);
  if (value.find('\0') == std::string_view::npos && value.find(kEscape) == std::string_view::npos) {
    tuple.append(value);
  } else {
    for (const char byte : value) {
      const bool special = byte == '\0' || byte == kEscape;
      if (special) tuple.push_back(kEscape);
      tuple.push_back(special ? static_cast<char>(byte + 1) : byte);
    }
  }
  tuple.push_back('\0');
}

bool TupleReader::take_null() {
  if (tag_of(rest_) != kNullTag) return false;
  rest_.remove_prefix(1);
  return true;
}

std::int64_t TupleReader::take_integer() {
  const unsigned tag = tag_of(rest_);
  if (tag < kNegativeTag - kWordSize || tag > kPositiveTag + kWordSize) refuse("an integer");
  return static_cast<std::int64_t>(tag >= kPositiveTag ? take_word(rest_, tag - kPositiveTag, 0)
                                                       : take_word(rest_, kNegativeTag - tag, ~0ULL));
}

double TupleReader::take_real() {
  if (tag_of(rest_) != kRealTag) refuse("a real number");
  std::uint64_t word = take_word(rest_, kWordSize, 0);
  word = (word & kSignBit) != 0 ? word & ~kSignBit : ~word;
  double value = 0;
  std::memcpy(&value, &word, sizeof value);
  return value;
}

std::string TupleReader::take_string() {
  const std::size_t end = rest_.find('\0');
  if (tag_of(rest_) != kStringTag || end == std::string_view::npos) refuse("a string");
  const std::string_view escaped = rest_.substr(1, end - 1);
  rest_.remove_prefix(end + 1);
  if (escaped.find(kEscape) == std::string_view::npos) return std::string(escaped);
  std::string value;
  for (std::size_t i = 0; i < escaped.size(); ++i) {
    if (escaped[i] != kEscape) {
      value.push_back(escaped[i]);
    } else if (i + 1 < escaped.size() && (escaped[i + 1] == 1 || escaped[i + 1] == 2)) {
      value.push_back(static_cast<char>(escaped[++i] - 1));
    } else {
      refuse("a well-formed string");
    }
  }
  return value;
}

Value TupleReader::take() {
  if (take_null()) return {};
  if (tag_of(rest_) == kStringTag) return take_string();
  if (tag_of(rest_) == kRealTag) return take_real();
  return take_integer();
}

std::string_view first_of(std::string_view tuple) {
  const unsigned tag = tag_of(tuple);
  if (tag == kStringTag) return tuple.substr(0, tuple.find('\0') + 1);
  if (tag == kRealTag) return tuple.substr(0, 1 + kWordSize);
  if (tag == kNullTag) return tuple.substr(0, 1);
  return tuple.substr(0, 1 + (tag >= kPositiveTag ? tag - kPositiveTag : kNegativeTag - tag));
}

Tuple encode(const std::vector<Value>& values) {
  Tuple tuple;
  for (const Value& value : values) {
    if (const auto* integer = std::get_if<std::int64_t>(&value)) {
      append_integer(tuple, *integer);
    } else if (const auto* real = std::get_if<double>(&value)) {
      append_real(tuple, *real);
    } else if (const auto* string = std::get_if<std::string>(&value)) {
      append_string(tuple, *string);
    } else {
      append_null(tuple);
    }
  }
  return tuple;
}

std::vector<Value> decode(std::string_view tuple) {
  std::vector<Value> values;
  for (TupleReader reader(tuple); !reader.done();) values.push_back(reader.take());
  return values;
}

bool KeyRange::contains(std::string_view key) const {
  if (key.substr(0, owner.size()) != owner || (from && key < *from)) return false;
  return !to || (to_inclusive ? key <= *to : key < *to);
}

void detail::append_real_key(Tuple& tuple, double value) {
  if (std::isnan(value)) throw InvalidValue("NaN cannot be a key");
  append_real(tuple, value == 0 ? 0.0 : value);  // -0.0 is the same key as 0.0.
}

std::vector<std::string> detail::split_names(const char* names) {
  std::vector<std::string> result;
  if (*names != '\0') result.emplace_back();
  for (; *names != '\0'; ++names) {
    if (*names == ',') {
      result.emplace_back();
    } else if (std::isspace(static_cast<unsigned char>(*names)) == 0) {
      result.back().push_back(*names);
    }
  }
  return result;
}

}  // namespace sluice
