// Reading and writing the files that people edit, and helping with their typos.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sluice::config {

/// Throws std::runtime_error with the path and the cause.
std::string read_file(const std::string& path);

/// Replaces the file in one step, so that a failure leaves the old content. Throws like read_file.
void write_file(const std::string& path, std::string_view bytes);

/// UTF-8 without a byte order mark, from UTF-8 or marked UTF-16. Throws std::runtime_error, naming `path`.
std::string decode_text(std::string_view bytes, const std::string& path);

/// The length of the well-formed UTF-8 character that `text` starts with, or 0.
std::size_t utf8_length(std::string_view text);

/// With U+FFFD for each byte that is not part of a well-formed character.
std::string valid_utf8(std::string_view text);

/// "; did you mean 'X'?" for the candidate nearest to `word`, or nothing if none is near.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);

std::string_view trim(std::string_view text);

inline bool starts_with(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

inline bool ends_with(std::string_view text, std::string_view suffix) {
  return text.size() >= suffix.size() && text.substr(text.size() - suffix.size()) == suffix;
}

inline bool contains(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

inline constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

}  // namespace sluice::config
