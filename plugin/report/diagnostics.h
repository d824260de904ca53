// Findings as text, in Clang's format.
#pragma once

#include <string>

#include "analysis/result.h"
#include "report/source_text.h"

namespace sluice::report {

struct Diagnostic {
  analysis::Finding finding;
  bool is_error = false;  ///< By WarningsAsErrors in .clang-tidy.
};

/// The finding and its notes, each with its line of code. The remedy is the last note.
std::string format_diagnostic(const Diagnostic& diagnostic, Sources& sources, bool colour);

/// With control characters made harmless, for a terminal.
std::string printable(std::string_view text);

}  // namespace sluice::report
