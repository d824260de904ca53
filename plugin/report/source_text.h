// The text of source files, and the conversion from Clang's byte columns to an editor's.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace sluice::report {

/// Lines and columns start at 1. A position outside the text is moved to the nearest one inside.
class SourceText {
 public:
  explicit SourceText(std::string bytes);

  const std::string& bytes() const { return bytes_; }

  /// Without its line break, which is LF, CRLF or CR. Empty if there is no such line.
  std::string_view line(unsigned number) const;

  std::size_t offset(unsigned line, unsigned column) const;

  /// These count UTF-16 units, and not the byte order mark.
  unsigned utf16_column(unsigned line, unsigned column) const;
  std::size_t utf16_offset(unsigned line, unsigned column) const;

  /// `text` with CRLF for each LF, if that is how this file ends its first line.
  std::string with_own_line_breaks(std::string_view text) const;

 private:
  std::size_t utf16_units(std::size_t begin, std::size_t end) const;

  std::string bytes_;
  std::vector<std::size_t> line_starts_;
};

class Sources {
 public:
  Sources() = default;

  /// `texts` stand in for the files at their paths.
  explicit Sources(std::map<std::string, SourceText> texts) : texts_(std::move(texts)) {}

  /// Reads each file once. One that cannot be read is empty.
  const SourceText& operator[](const std::string& path);

 private:
  std::map<std::string, SourceText> texts_;
};

}  // namespace sluice::report
