#include "postgres/sql_text.h"

#include <sluice/errors.h>

#include <array>
#include <charconv>

namespace sluice::postgres {
namespace {

constexpr std::size_t kLongestName = 63;

// The length of the well-formed character at the front, or 0.
std::size_t character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return 1;
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead > 0xF4 || text.size() < length) return 0;
  std::uint32_t code = lead & (0xFFU >> (length + 1));
  for (const char c : text.substr(1, length - 1)) {
    const auto byte = static_cast<unsigned char>(c);
    if ((byte & 0xC0U) != 0x80) return 0;
    code = (code << 6U) | (byte & 0x3FU);
  }
  constexpr std::array<std::uint32_t, 5> kSmallest = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < kSmallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

std::string enclose(std::string_view text, char quote, std::string_view doubled) {
  std::string quoted(1, quote);
  for (const char c : text) quoted.append(doubled.find(c) == std::string_view::npos ? 1 : 2, c);
  return quoted + quote;
}

}  // namespace

bool is_storable_text(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    if (length == 0 || text.front() == '\0') return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string quote_name(std::string_view name) {
  if (name.empty() || name.size() > kLongestName || !is_storable_text(name)) {
    throw ConfigurationError("'" + printable(name) +
                             "' cannot be a name in PostgreSQL, which takes 1 to 63 bytes of UTF-8 without NUL");
  }
  return enclose(name, '"', "\"");
}

std::string quote_text(std::string_view text) {
  if (!is_storable_text(text)) {
    throw ConfigurationError("'" + printable(text) + "' is not UTF-8 without NUL, which PostgreSQL requires");
  }
  return (text.find('\\') == std::string_view::npos ? "" : "E") + enclose(text, '\'', "'\\");
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::size_t length = static_cast<unsigned char>(text.front()) < ' ' ? 0 : character_length(text);
    shown += length == 0 ? "\\x" + to_hex(text.substr(0, 1)) : std::string(text.substr(0, length));
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return shown;
}

std::string to_hex(std::string_view bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string digits;
  digits.reserve(2 * bytes.size());
  for (const char c : bytes) {
    const auto byte = static_cast<unsigned char>(c);
    digits += kDigits[byte >> 4U];
    digits += kDigits[byte & 0xFU];
  }
  return digits;
}

std::string from_hex(std::string_view digits) {
  std::string bytes;
  bytes.reserve(digits.size() / 2);
  for (; !digits.empty(); digits.remove_prefix(2)) {
    unsigned char byte = 0;
    if (digits.size() < 2 || std::from_chars(&digits[0], &digits[0] + 2, byte, 16).ptr != &digits[0] + 2) {
      throw InvalidValue("PostgreSQL returned malformed bytea");
    }
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string joined;
  for (const std::string& part : parts) {
    if (&part != parts.data()) joined += separator;
    joined += part;
  }
  return joined;
}

std::uint32_t stable_hash(std::string_view bytes) {
  std::uint32_t hash = 2166136261U;
  for (const char c : bytes) hash = (hash ^ static_cast<unsigned char>(c)) * 16777619U;
  return hash;
}

}  // namespace sluice::postgres
