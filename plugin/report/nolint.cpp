#include "report/nolint.h"

#include <algorithm>
#include <cctype>

namespace sluice::report {
namespace {

struct Directive {
  std::string_view kind;  ///< The letters that follow the common prefix.
  std::string_view globs;
  std::size_t offset = 0;
};

std::vector<Directive> directives_in(std::string_view text) {
  // Spelt in two parts, or clang-tidy would take it for a directive in this file.
  constexpr std::string_view kPrefix =
      "NO"
      "LINT";
  std::vector<Directive> directives;
  for (auto at = text.find(kPrefix); at != std::string_view::npos; at = text.find(kPrefix, at)) {
    const std::size_t start = at;
    at += kPrefix.size();
    while (at < text.size() && std::isalpha(static_cast<unsigned char>(text[at])) != 0) ++at;
    Directive directive{text.substr(start + kPrefix.size(), at - start - kPrefix.size()), "*", start};
    if (at < text.size() && text[at] == '(') {
      const auto close = text.find_first_of("\n)", at);
      if (close != std::string_view::npos && text[close] == ')') {
        directive.globs = text.substr(at + 1, close - at - 1);
        at = close;
      }
    }
    directives.push_back(directive);
  }
  return directives;
}

std::string without_blanks(std::string_view text) {
  std::string kept(text);
  kept.erase(std::remove_if(kept.begin(), kept.end(), [](unsigned char c) { return std::isspace(c); }), kept.end());
  return kept;
}

/// A block that is not closed with the same list suppresses nothing.
std::vector<Suppressions::Block> blocks_in(std::string_view text) {
  std::vector<Suppressions::Block> blocks;
  std::vector<Directive> open;
  for (const Directive& directive : directives_in(text)) {
    if (directive.kind == "BEGIN") open.push_back(directive);
    if (directive.kind != "END" || open.empty()) continue;
    if (without_blanks(open.back().globs) != without_blanks(directive.globs)) continue;
    blocks.push_back({open.back().offset, directive.offset, checks_matching_positive(directive.globs)});
    open.pop_back();
  }
  return blocks;
}

bool line_suppresses(std::string_view line, std::string_view kind, analysis::Check check) {
  const std::vector<Directive> directives = directives_in(line);
  return std::any_of(directives.begin(), directives.end(), [&](const Directive& directive) {
    return directive.kind == kind && has(checks_matching_positive(directive.globs), check);
  });
}

}  // namespace

bool Suppressions::suppresses(const analysis::Finding& finding) {
  const analysis::SourceRange& range = finding.range;
  const SourceText& text = sources_[range.file];
  if (line_suppresses(text.line(range.line), "", finding.check)) return true;
  if (line_suppresses(text.line(range.line - 1), "NEXTLINE", finding.check)) return true;
  const auto [entry, is_new] = blocks_.try_emplace(range.file);
  if (is_new) entry->second = blocks_in(text.bytes());
  const std::size_t offset = text.offset(range.line, range.column);
  return std::any_of(entry->second.begin(), entry->second.end(), [&](const Block& block) {
    return block.begin <= offset && offset <= block.end && has(block.checks, finding.check);
  });
}

}  // namespace sluice::report
