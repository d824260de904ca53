#include "report/source_text.h"

#include <algorithm>
#include <stdexcept>

#include "config/text.h"

namespace sluice::report {

SourceText::SourceText(std::string bytes) : bytes_(std::move(bytes)), line_starts_{0} {
  for (std::size_t i = 0; i < bytes_.size(); ++i) {
    if (bytes_[i] == '\n' || (bytes_[i] == '\r' && bytes_[i + 1] != '\n')) line_starts_.push_back(i + 1);
  }
}

std::string_view SourceText::line(unsigned number) const {
  if (number == 0 || number > line_starts_.size()) return {};
  const std::size_t begin = line_starts_[number - 1];
  std::size_t end = number < line_starts_.size() ? line_starts_[number] : bytes_.size();
  while (end > begin && (bytes_[end - 1] == '\n' || bytes_[end - 1] == '\r')) --end;
  return std::string_view(bytes_).substr(begin, end - begin);
}

std::size_t SourceText::offset(unsigned line, unsigned column) const {
  if (line == 0) return 0;
  if (line > line_starts_.size()) return bytes_.size();
  return line_starts_[line - 1] + std::min<std::size_t>(std::max(column, 1U) - 1, this->line(line).size());
}

unsigned SourceText::utf16_column(unsigned line, unsigned column) const {
  if (line == 0 || line > line_starts_.size()) return std::max(column, 1U);
  return static_cast<unsigned>(utf16_units(offset(line, 1), offset(line, column))) + 1;
}

std::size_t SourceText::utf16_offset(unsigned line, unsigned column) const {
  return utf16_units(0, offset(line, column));
}

std::string SourceText::with_own_line_breaks(std::string_view text) const {
  const bool crlf = bytes_.compare(line(1).size(), 2, "\r\n") == 0;
  std::string converted;
  for (const char c : text) {
    if (crlf && c == '\n' && !config::ends_with(converted, "\r")) converted += '\r';
    converted += c;
  }
  return converted;
}

std::size_t SourceText::utf16_units(std::size_t begin, std::size_t end) const {
  if (begin == 0 && config::starts_with(bytes_, config::kByteOrderMark)) begin = config::kByteOrderMark.size();
  std::size_t units = 0;
  while (begin < end) {
    const std::size_t length = config::utf8_length(std::string_view(bytes_).substr(begin));
    units += length == 4 ? 2 : 1;
    begin += std::max<std::size_t>(length, 1);
  }
  return units;
}

const SourceText& Sources::operator[](const std::string& path) {
  if (const auto found = texts_.find(path); found != texts_.end()) return found->second;
  std::string bytes;
  try {
    bytes = config::read_file(path);
  } catch (const std::runtime_error&) {
    bytes.clear();  // The finding still counts; it only goes without its line of code.
  }
  return texts_.emplace(path, SourceText(std::move(bytes))).first->second;
}

}  // namespace sluice::report
