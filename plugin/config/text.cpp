#include "config/text.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <stdexcept>

namespace sluice::config {
namespace {

[[noreturn]] void fail_on_file(const std::string& path, const char* action, int error) {
  throw std::runtime_error(path + ": cannot " + action + ": " + std::strerror(error));
}

/// Returns 0 or the errno.
int write_in_place(const std::string& path, std::string_view bytes) {
  std::FILE* file = std::fopen(path.c_str(), "wbe");
  if (file == nullptr) return errno;
  const int error = bytes.empty() || std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size() ? 0 : errno;
  return std::fclose(file) == 0 ? error : errno;
}

void append_utf8(std::string& text, char32_t code) {
  constexpr std::array<unsigned, 4> kLeads = {0x00, 0xC0, 0xE0, 0xF0};
  const unsigned tail = (code >= 0x80 ? 1 : 0) + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  text += static_cast<char>(kLeads[tail] | (code >> (6 * tail)));
  for (unsigned i = tail; i-- > 0;) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

std::string from_utf16(std::string_view bytes, bool big_endian, const std::string& path) {
  std::size_t next = 0;
  const auto broken = [&] { return std::runtime_error(path + ": starts as UTF-16 but is not valid UTF-16"); };
  const auto take = [&]() -> char32_t {
    if (next + 2 > bytes.size()) throw broken();
    const auto first = static_cast<unsigned char>(bytes[next++]);
    const auto second = static_cast<unsigned char>(bytes[next++]);
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  std::string text;
  while (next < bytes.size()) {
    char32_t code = take();
    if (code >= 0xD800 && code < 0xE000) {
      const char32_t low = take();
      if (code >= 0xDC00 || low < 0xDC00 || low >= 0xE000) throw broken();
      code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
    }
    append_utf8(text, code);
  }
  return text;
}

/// Edit distance, ignoring case, with a swap of neighbours as one edit.
std::size_t typo_distance(std::string_view a, std::string_view b) {
  const auto same = [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); };
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  for (std::size_t j = 0; j <= b.size(); ++j) row[j] = j;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 1)});
      const bool swapped = i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]);
      if (swapped) row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row[b.size()];
}

}  // namespace

std::string read_file(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) fail_on_file(path, "read", errno);
  std::string bytes;
  std::array<char, 1 << 16> block;
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) fail_on_file(path, "read", errno);
  return bytes;
}

void write_file(const std::string& path, std::string_view bytes) {
  struct stat old {};
  const bool exists = ::stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {  // A pipe or a device cannot be replaced.
    if (const int error = write_in_place(path, bytes)) fail_on_file(path, "write", error);
    return;
  }
  if (exists && ::access(path.c_str(), W_OK) != 0) fail_on_file(path, "write", errno);
  const std::string target = exists ? std::filesystem::canonical(path).string() : path;
  const std::string draft = target + ".sluice-" + std::to_string(::getpid());
  int error = write_in_place(draft, bytes);
  if (error == 0 && exists && ::chmod(draft.c_str(), old.st_mode) != 0) error = errno;
  if (error == 0 && std::rename(draft.c_str(), target.c_str()) != 0) error = errno;
  if (error == 0) return;
  std::remove(draft.c_str());
  fail_on_file(path, "write", error);
}

std::string decode_text(std::string_view bytes, const std::string& path) {
  std::string text;
  if (starts_with(bytes, "\xFF\xFE") || starts_with(bytes, "\xFE\xFF")) {
    text = from_utf16(bytes.substr(2), bytes[0] == '\xFE', path);
  } else {
    text = bytes.substr(starts_with(bytes, kByteOrderMark) ? kByteOrderMark.size() : 0);
  }
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t length = text[at] == '\0' ? 0 : utf8_length(std::string_view(text).substr(at));
    if (length == 0) {
      const auto line = std::count(text.begin(), text.begin() + static_cast<std::ptrdiff_t>(at), '\n') + 1;
      throw std::runtime_error(path + ":" + std::to_string(line) + ": not UTF-8 text; save the file as UTF-8");
    }
    at += length;
  }
  return text;
}

std::size_t utf8_length(std::string_view text) {
  if (text.empty()) return 0;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return 1;
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  char32_t code = lead & (0x7F >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (text[i] & 0x3F);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : length;
}

std::string valid_utf8(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    valid += length == 0 ? "\xEF\xBF\xBD" : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return valid;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t kLongestWord = 200;
  if (word.size() > kLongestWord) return {};
  std::size_t best = std::min<std::size_t>(word.size() / 3 + 1, 4) + 1;
  std::string hint;
  for (const std::string& candidate : candidates) {
    const std::size_t distance = typo_distance(word, candidate);
    if (distance >= best) continue;
    best = distance;
    hint = "; did you mean '" + candidate + "'?";
  }
  return hint;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(kSpace), text.size()));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

}  // namespace sluice::config
