#include "report/diagnostics.h"

#include <algorithm>

#include "config/text.h"

namespace sluice::report {
namespace {

constexpr std::size_t kLongestLineShown = 4096;

class DiagnosticWriter {
 public:
  DiagnosticWriter(Sources& sources, bool colour) : sources_(sources), colour_(colour) {}

  void headline(const analysis::SourceRange& range, const char* level, const char* style, const std::string& message) {
    paint("1", printable(range.file) + ":" + std::to_string(range.line) + ":" + std::to_string(range.column) + ": ");
    paint(style, std::string(level) + ": ");
    text_ += printable(message) + "\n";
  }

  void code(const analysis::SourceRange& range) {
    const std::string_view line = sources_[range.file].line(range.line);
    if (line.empty() || line.size() > kLongestLineShown) return;
    const std::size_t start = config::starts_with(line, config::kByteOrderMark) ? config::kByteOrderMark.size() : 0;
    const std::size_t begin = std::max(range.column, 1U) - 1;
    const std::size_t end = range.end_line == range.line ? std::max(range.end_column, 1U) - 1 : line.size();
    std::string marks;
    for (std::size_t at = start; at < line.size() && (at <= begin || at < end);) {
      marks += at == begin ? '^' : at > begin ? '~' : line[at] == '\t' ? '\t' : ' ';
      at += std::max<std::size_t>(config::utf8_length(line.substr(at)), 1);
    }
    const std::string number = std::to_string(range.line);
    const std::size_t width = std::max<std::size_t>(number.size(), 5);
    text_ += std::string(width - number.size(), ' ') + number + " | " + printable(line.substr(start)) + "\n";
    text_ += std::string(width, ' ') + " | ";
    paint("1;32", marks);
    text_ += "\n";
  }

  std::string take() { return std::move(text_); }

 private:
  void paint(const char* style, const std::string& text) {
    text_ += colour_ ? std::string("\033[") + style + "m" + text + "\033[0m" : text;
  }

  Sources& sources_;
  bool colour_;
  std::string text_;
};

}  // namespace

std::string format_diagnostic(const Diagnostic& diagnostic, Sources& sources, bool colour) {
  const analysis::Finding& finding = diagnostic.finding;
  const std::string message = finding.message + " [" + std::string(analysis::name_of(finding.check)) +
                              (diagnostic.is_error ? ",-warnings-as-errors]" : "]");
  DiagnosticWriter writer(sources, colour);
  writer.headline(finding.range, diagnostic.is_error ? "error" : "warning", diagnostic.is_error ? "1;31" : "1;35",
                  message);
  writer.code(finding.range);
  for (const analysis::Note& step : finding.flow) {
    writer.headline(step.range, "note", "1;36", step.message);
    writer.code(step.range);
  }
  if (!finding.remedy.empty()) writer.headline(finding.range, "note", "1;36", finding.remedy);
  return writer.take();
}

std::string printable(std::string_view text) {
  std::string safe = config::valid_utf8(text);
  const auto is_control = [](unsigned char c) { return (c < 0x20 && c != '\t') || c == 0x7F; };
  std::replace_if(safe.begin(), safe.end(), is_control, ' ');
  return safe;
}

}  // namespace sluice::report
