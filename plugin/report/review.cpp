#include "report/review.h"

#include "report/diagnostics.h"
#include "report/json.h"
#include "report/sarif.h"

namespace sluice::report {

std::string Review::place(const analysis::SourceRange& range) const {
  return relative_to(root, range.file) + ":" + std::to_string(range.line);
}

std::string counted(std::size_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

std::string review_as_text(const Review& review) {
  std::string text;
  const auto add = [&](const std::string& line) { text += printable(line) + "\n"; };
  for (const analysis::StagePlan& plan : review.result.plans) {
    add("transaction " + plan.function + " (" + review.place(plan.range) + ")");
    if (plan.stages.empty()) add("  no labelled access");
    std::size_t number = 0;
    for (const analysis::Stage& stage : plan.stages) {
      add("  stage " + std::to_string(++number) + ": " + stage.label);
      for (const analysis::PlannedAccess& access : stage.accesses) {
        add((access.writes ? "    write " : "    read  ") + access.name + " (" + review.place(access.range) + ")");
      }
    }
    add("");
  }
  for (const analysis::Downgrade& downgrade : review.result.downgrades) {
    add((downgrade.endorses ? "endorse for " : "declassify to ") + downgrade.label +
        (downgrade.function.empty() ? "" : " in " + downgrade.function) + " (" + review.place(downgrade.range) + ")");
    add("  reason: " + downgrade.reason);
    add("");
  }
  for (const analysis::Finding& finding : review.suppressed) {
    add("suppressed " + std::string(analysis::name_of(finding.check)) + " (" + review.place(finding.range) + ")");
    add("  " + finding.message);
    add("");
  }
  add(counted(review.result.plans.size(), "transaction") + ", " +
      counted(review.result.downgrades.size(), "downgrade") + ", " +
      counted(review.result.findings.size(), "open finding"));
  return text;
}

std::string review_as_json(const Review& review) {
  const auto located = [&](const analysis::SourceRange& range, Json json) {
    json["location"] = {{"file", relative_to(review.root, range.file)}, {"line", range.line}, {"column", range.column}};
    return json;
  };
  Json json = {
      {"version", 1}, {"transactions", Json::array()}, {"downgrades", Json::array()}, {"errors", review.errors}};
  for (const analysis::StagePlan& plan : review.result.plans) {
    Json stages = Json::array();
    for (const analysis::Stage& stage : plan.stages) {
      Json accesses = Json::array();
      for (const analysis::PlannedAccess& access : stage.accesses) {
        accesses.push_back(located(access.range, {{"name", access.name}, {"kind", access.writes ? "write" : "read"}}));
      }
      stages.push_back({{"label", stage.label}, {"accesses", accesses}});
    }
    json["transactions"].push_back(located(plan.range, {{"function", plan.function}, {"stages", stages}}));
  }
  for (const analysis::Downgrade& downgrade : review.result.downgrades) {
    json["downgrades"].push_back(located(downgrade.range, {{"kind", downgrade.endorses ? "endorse" : "declassify"},
                                                           {"label", downgrade.label},
                                                           {"reason", downgrade.reason},
                                                           {"function", downgrade.function}}));
  }
  const auto add_findings = [&](const char* key, const std::vector<analysis::Finding>& findings) {
    json[key] = Json::array();
    for (const analysis::Finding& finding : findings) {
      json[key].push_back(located(
          finding.range,
          {{"check", analysis::name_of(finding.check)}, {"message", finding.message}, {"function", finding.function}}));
    }
  };
  add_findings("findings", review.result.findings);
  add_findings("suppressed", review.suppressed);
  return print_json(json, 2) + "\n";
}

}  // namespace sluice::report
