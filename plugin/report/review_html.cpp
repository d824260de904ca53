#include <algorithm>
#include <map>

#include "config/text.h"
#include "report/review.h"

namespace sluice::report {
namespace {

constexpr std::string_view kPageHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Sluice: stages and downgrades</title>
<style>
:root { color-scheme: light dark; --ink: #1b1f24; --soft: #57606a; --line: #d0d7de; --page: #fff; --bad: #b3261e;
  --fill: 93%; --edge: 42%; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6edf3; --soft: #9aa4af; --line: #3a414a; --page: #14171c; --bad: #ff8a80; --fill: 19%; --edge: 62%; }
}
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--page); max-width: 70rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { margin-bottom: .2rem; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid var(--line); }
h3 { margin: 0; }
a { color: inherit; }
code { font: 13px ui-monospace, monospace; }
h3 code { font-size: 16px; font-weight: 700; }
.soft { color: var(--soft); }
.bad { color: var(--bad); font-weight: 600; }
article { border: 1px solid var(--line); border-radius: 8px; padding: 1rem; margin: 1rem 0; break-inside: avoid; }
.scroll { overflow-x: auto; }
svg { display: block; margin: .8rem 0; font: 13px ui-monospace, monospace; fill: var(--ink); }
svg rect { fill: hsl(var(--hue) 60% var(--fill)); stroke: hsl(var(--hue) 55% var(--edge)); stroke-width: 1.5; }
svg path { fill: none; stroke: var(--soft); stroke-width: 1.5; }
svg .label { font-weight: 700; }
svg .soft { fill: var(--soft); }
table { border-collapse: collapse; width: 100%; min-width: 36rem; }
th, td { text-align: left; vertical-align: top; padding: .35rem 1rem .35rem 0; border-top: 1px solid var(--line); }
th { color: var(--soft); font-weight: 600; }
th, td:first-child { overflow-wrap: normal; }
</style>
</head>
<body>
<h1>Stages and downgrades</h1>
)";

std::string escaped(std::string_view text) {
  std::string html;
  for (const char c : config::valid_utf8(text)) {
    const bool special = c == '&' || c == '<' || c == '>' || c == '"' || c == '\'';
    html += special ? "&#" + std::to_string(static_cast<int>(c)) + ";" : std::string(1, c);
  }
  return html;
}

std::string as_code(std::string_view text) { return "<code>" + escaped(text) + "</code>"; }

std::string row_of(const std::vector<std::string>& cells, const std::string& tag = "td") {
  std::string html = "<tr>";
  for (const std::string& cell : cells) html += "<" + tag + ">" + cell + "</" + tag + ">";
  return html + "</tr>\n";
}

std::string table_of(const std::vector<std::string>& headings, const std::string& rows) {
  return "<div class=\"scroll\"><table>\n" + row_of(headings, "th") + rows + "</table></div>\n";
}

class Page {
 public:
  Page(const Review& review, Sources& sources) : review_(review), result_(review.result), sources_(sources) {}

  std::string write() {
    html_ = kPageHead;
    html_ += "<p><a href=\"#transactions\">" + counted(result_.plans.size(), "transaction") +
             "</a>, <a href=\"#downgrades\">" + counted(result_.downgrades.size(), "downgrade") +
             "</a>, <a href=\"#findings\"" + (result_.findings.empty() ? ">" : " class=\"bad\">") +
             counted(result_.findings.size(), "open finding") + "</a>, <a href=\"#suppressed\">" +
             counted(review_.suppressed.size(), "suppressed finding") + "</a></p>\n";
    for (const std::string& error : review_.errors) {
      html_ += "<p class=\"bad\">This page is incomplete: " + escaped(error) + "</p>\n";
    }
    add_transactions();
    add_downgrades();
    add_heading("findings", "Open findings", "While one is open, the code may not keep to the stages above.");
    add_findings(result_.findings);
    add_heading("suppressed", "Suppressed findings", "A comment in the code hides each of these from the checks.");
    add_findings(review_.suppressed);
    return html_ + "</body>\n</html>\n";
  }

 private:
  static constexpr std::size_t kCharacterWidth = 8, kLineHeight = 19, kPadding = 12, kGap = 44, kMostListed = 6;

  void add_heading(const std::string& id, const std::string& title, const std::string& introduction) {
    html_ += "<h2 id=\"" + id + "\">" + title + "</h2>\n<p class=\"soft\">" + introduction + "</p>\n";
  }

  std::string code_at(const analysis::SourceRange& range) {
    constexpr std::size_t kLongest = 300;
    return as_code(config::trim(sources_[range.file].line(range.line)).substr(0, kLongest));
  }

  /// The same label has the same colour all over the page.
  std::size_t hue_of(const std::string& label) {
    constexpr std::size_t kGoldenAngle = 137;
    return hues_.emplace(label, (210 + hues_.size() * kGoldenAngle) % 360).first->second;
  }

  static std::vector<std::string> box_lines(const analysis::Stage& stage, std::size_t number) {
    std::vector<std::string> accesses;
    for (const analysis::PlannedAccess& access : stage.accesses) {
      const std::string line = (access.writes ? "write " : "read ") + access.name;
      if (std::find(accesses.begin(), accesses.end(), line) == accesses.end()) accesses.push_back(line);
      if (accesses.size() <= kMostListed) continue;
      accesses.back() = "and more";
      break;
    }
    accesses.insert(accesses.begin(), {"stage " + std::to_string(number), stage.label});
    return accesses;
  }

  void add_diagram(const analysis::StagePlan& plan) {
    using std::to_string;
    std::string shapes;
    std::size_t x = 1, height = 0, number = 0;
    for (const analysis::Stage& stage : plan.stages) {
      const std::vector<std::string> lines = box_lines(stage, ++number);
      std::size_t width = 0;
      for (const std::string& line : lines) width = std::max(width, line.size() * kCharacterWidth + 2 * kPadding);
      const std::size_t box_height = lines.size() * kLineHeight + 2 * kPadding;
      shapes += "<rect style=\"--hue:" + to_string(hue_of(stage.label)) + "\" x=\"" + to_string(x) +
                "\" y=\"1\" rx=\"8\" width=\"" + to_string(width) + "\" height=\"" + to_string(box_height) + "\"/>\n";
      for (std::size_t i = 0; i < lines.size(); ++i) {
        const char* kind = i == 0 ? "soft" : i == 1 ? "label" : "access";
        shapes += std::string("<text class=\"") + kind + "\" x=\"" + to_string(x + kPadding) + "\" y=\"" +
                  to_string(kPadding + (i + 1) * kLineHeight - 4) + "\">" + escaped(lines[i]) + "</text>\n";
      }
      shapes += "<path d=\"M" + to_string(x + width + 4) + " 41h" + to_string(kGap - 9) + "m-7 -5l7 5l-7 5\"/>\n";
      x += width + kGap;
      height = std::max(height, box_height + 2);
    }
    shapes += "<text class=\"soft\" x=\"" + to_string(x) + "\" y=\"45\">commit</text>\n";
    html_ += "<div class=\"scroll\"><svg role=\"img\" aria-label=\"The stages of " + escaped(plan.function) +
             "\" width=\"" + to_string(x + 7 * kCharacterWidth) + "\" height=\"" + to_string(height) + "\">\n" +
             shapes + "</svg></div>\n";
  }

  void add_transactions() {
    add_heading("transactions", "Transactions",
                "A stage's label names everyone who can conflict with its accesses. Stages run from left to right.");
    std::map<std::string, std::size_t> findings_in;
    for (const analysis::Finding& finding : result_.findings) ++findings_in[finding.function];
    for (const analysis::StagePlan& plan : result_.plans) {
      html_ += "<article>\n<h3>" + as_code(plan.function) + "</h3>\n<span class=\"soft\">" +
               escaped(review_.place(plan.range)) + "</span>\n";
      if (const std::size_t open = findings_in[plan.function]) {
        html_ += "<a class=\"bad\" href=\"#findings\">" + counted(open, "open finding") + "</a>\n";
      }
      std::string rows;
      for (std::size_t i = 0; i < plan.stages.size(); ++i) {
        for (const analysis::PlannedAccess& access : plan.stages[i].accesses) {
          rows += row_of({std::to_string(i + 1), escaped(plan.stages[i].label),
                          (access.writes ? "write " : "read ") + as_code(access.name),
                          escaped(review_.place(access.range)), code_at(access.range)});
        }
      }
      if (plan.stages.empty()) {
        html_ += "<p>No labelled access.</p>\n";
      } else {
        add_diagram(plan);
        html_ += table_of({"Stage", "Label", "Access", "Where", "Code"}, rows);
      }
      html_ += "</article>\n";
    }
    if (result_.plans.empty()) html_ += "<p>None.</p>\n";
  }

  void add_downgrades() {
    add_heading("downgrades", "Downgrades", "The checker takes each of these on trust, so judge its reason.");
    std::string rows;
    for (const analysis::Downgrade& downgrade : result_.downgrades) {
      rows += row_of(
          {downgrade.endorses ? "endorse" : "declassify", escaped(downgrade.label), escaped(downgrade.reason),
           as_code(downgrade.function) + "<br>" + escaped(review_.place(downgrade.range)), code_at(downgrade.range)});
    }
    html_ += rows.empty() ? "<p>None.</p>\n" : table_of({"Kind", "To", "Reason", "Where", "Code"}, rows);
  }

  void add_findings(const std::vector<analysis::Finding>& findings) {
    std::string rows;
    for (const analysis::Finding& finding : findings) {
      rows += row_of(
          {as_code(analysis::name_of(finding.check)), escaped(finding.message), escaped(review_.place(finding.range))});
    }
    html_ += rows.empty() ? "<p>None.</p>\n" : table_of({"Check", "Finding", "Where"}, rows);
  }

  const Review& review_;
  const analysis::Result& result_;
  Sources& sources_;
  std::map<std::string, std::size_t> hues_;
  std::string html_;
};

}  // namespace

std::string review_as_html(const Review& review, Sources& sources) { return Page(review, sources).write(); }

}  // namespace sluice::report
