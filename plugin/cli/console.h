// Standard error carries everything but the findings: errors, notes and progress.
#pragma once

#include <string>

namespace sluice::cli {

void print_error(const std::string& cause);
void print_note(const std::string& text);

/// Passes on what clang-tidy printed.
void print_tool_output(const std::string& text);

/// One line that overwrites itself, on a terminal only. Whatever is printed next clears it.
void show_progress(std::size_t done, std::size_t total, const std::string& file);
void clear_progress();

/// Writes to standard output, and throws std::runtime_error if that fails.
void print_result(const std::string& text);

bool results_take_colour();

}  // namespace sluice::cli
