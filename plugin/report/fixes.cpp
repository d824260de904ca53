#include "report/fixes.h"

#include <algorithm>

namespace sluice::report {
namespace {

struct Splice {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::string text;

  bool operator==(const Splice& other) const { return begin == other.begin && end == other.end && text == other.text; }
  bool touches(const Splice& other) const { return begin <= other.end && other.begin <= end; }
};

Splice splice_for(const analysis::Edit& edit, Sources& sources) {
  const SourceText& text = sources[edit.range.file];
  const std::size_t begin = text.offset(edit.range.line, edit.range.column);
  const std::size_t end = text.offset(edit.range.end_line, edit.range.end_column);
  return {begin, std::max(begin, end), text.with_own_line_breaks(edit.text)};
}

}  // namespace

FixPlan plan_fixes(const std::vector<Diagnostic>& diagnostics, Sources& sources) {
  FixPlan plan;
  std::map<std::string, std::vector<Splice>> accepted;
  for (const Diagnostic& diagnostic : diagnostics) {
    std::vector<std::pair<std::string, Splice>> fresh;
    bool clashes = false;
    for (const analysis::Edit& edit : diagnostic.finding.fix) {
      const Splice splice = splice_for(edit, sources);
      const std::vector<Splice>& earlier = accepted[edit.range.file];
      if (std::find(earlier.begin(), earlier.end(), splice) != earlier.end()) continue;
      clashes |= std::any_of(earlier.begin(), earlier.end(), [&](const Splice& e) { return e.touches(splice); });
      fresh.emplace_back(edit.range.file, splice);
    }
    if (clashes || diagnostic.finding.fix.empty()) continue;
    for (auto& [file, splice] : fresh) accepted[file].push_back(std::move(splice));
    plan.fixed.push_back(&diagnostic.finding);
  }
  for (auto& [file, splices] : accepted) {
    if (splices.empty()) continue;
    std::multimap<std::size_t, Splice> in_order;
    for (const Splice& splice : splices) in_order.emplace(splice.begin, splice);
    const std::string& old = sources[file].bytes();
    std::string& content = plan.new_contents[file];
    std::size_t copied = 0;
    for (const auto& [begin, splice] : in_order) {
      content += old.substr(copied, std::max(begin, copied) - copied) + splice.text;
      copied = std::max(copied, splice.end);
    }
    content += old.substr(copied);
  }
  return plan;
}

}  // namespace sluice::report
