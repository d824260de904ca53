// Reads and writes compile_commands.json.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sluice::cli {

using Arguments = std::vector<std::string>;

struct CompileCommand {
  std::string directory;  ///< Absolute.
  std::string file;       ///< Absolute.
  Arguments arguments;    ///< The compiler first.
};

/// `path` is absolute. Throws std::runtime_error with the path and the cause, also if there is no entry.
std::vector<CompileCommand> parse_compile_database(std::string_view bytes, const std::string& path);

/// A database of one entry. Bytes that are not UTF-8 pass as they are, since a path may hold them.
std::string print_compile_database(const CompileCommand& command);

/// Splits as a POSIX shell does, without expanding anything. Throws std::runtime_error on an open quote.
Arguments split_command(std::string_view command);

}  // namespace sluice::cli
