#include <cctype>
#include <map>

#include "report/json.h"
#include "report/rules.h"
#include "report/sarif.h"
#include "report/sarif_keys.h"
#include "report/unit_report.h"

namespace sluice::report {
namespace {

using analysis::SourceRange;

constexpr const char* kSchema =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

std::string uri_of(const std::string& path) {
  std::string uri = config::starts_with(path, "/") ? "file://" : "";
  for (const unsigned char c : path) {
    if (std::isalnum(c) != 0 || std::string_view("/-._~").find(static_cast<char>(c)) != std::string_view::npos) {
      uri += static_cast<char>(c);
    } else {
      uri += {'%', "0123456789ABCDEF"[c >> 4], "0123456789ABCDEF"[c & 0xF]};
    }
  }
  return uri;
}

Json text_object(std::string_view text) { return Json::object({{"text", text}}); }

/// What stays of a line when it is indented or reformatted.
std::string essence(std::string_view line) {
  if (config::starts_with(line, config::kByteOrderMark)) line.remove_prefix(config::kByteOrderMark.size());
  std::string kept;
  for (std::size_t i = 0; i < line.size(); ++i) {
    // A comment may come and go. With a quote before it, this may be the inside of a literal.
    if (line.substr(i, 2) == "//" && std::count(kept.begin(), kept.end(), '"') % 2 == 0) break;
    if (std::isspace(static_cast<unsigned char>(line[i])) == 0) kept += line[i];
  }
  return kept;
}

class ResultWriter {
 public:
  ResultWriter(const std::string& root, Sources& sources) : root_(root), sources_(sources) {}

  SarifResult write(const Diagnostic& diagnostic) {
    const analysis::Finding& finding = diagnostic.finding;
    const SourceRange& range = finding.range;
    const SourceText& text = sources_[range.file];
    SarifResult result;
    result.uri = uri_of(relative_to(root_, range.file));
    result.line = range.line;
    result.column = text.utf16_column(range.line, range.column);
    result.rule = analysis::name_of(finding.check);
    result.message = finding.message;
    result.fingerprint = digest(result.rule + '\n' + result.uri + '\n' + finding.function + '\n' + finding.message +
                                '\n' + essence(text.line(range.line)));
    result.context = digest(essence(text.line(range.line - 1)) + '\n' + essence(text.line(range.line + 1)));

    Json json;
    json["ruleId"] = result.rule;
    json["ruleIndex"] = static_cast<unsigned>(finding.check);
    json["level"] = diagnostic.is_error ? "error" : "warning";
    json["message"] = text_object(finding.message);
    Json& place = json["locations"][0] = location(range);
    if (!finding.function.empty()) {
      place["logicalLocations"][0] = {{"fullyQualifiedName", finding.function}, {"kind", "function"}};
    }
    add_notes(finding, json);
    if (!finding.fix.empty()) json["fixes"][0] = fix(finding);
    result.json = print_json(json);
    return result;
  }

 private:
  Json artifact(const std::string& path) const {
    const std::string shown = relative_to(root_, path);
    Json json = Json::object({{"uri", uri_of(shown)}});
    if (!config::starts_with(shown, "/")) json["uriBaseId"] = kRootId;
    return json;
  }

  Json region(const SourceRange& range) {
    const SourceText& text = sources_[range.file];
    const std::pair begin(std::max(range.line, 1U), text.utf16_column(range.line, range.column));
    const auto end = std::max(begin, std::pair(range.end_line, text.utf16_column(range.end_line, range.end_column)));
    return {
        {"startLine", begin.first}, {"startColumn", begin.second}, {"endLine", end.first}, {"endColumn", end.second}};
  }

  Json location(const SourceRange& range) {
    Json json;
    json["physicalLocation"] = {{"artifactLocation", artifact(range.file)}, {"region", region(range)}};
    return json;
  }

  Json location(const SourceRange& range, const std::string& message) {
    Json json = location(range);
    json["message"] = text_object(message);
    return json;
  }

  void add_notes(const analysis::Finding& finding, Json& result) {
    Json& steps = result["codeFlows"][0]["threadFlows"][0]["locations"];
    const auto add_step = [&](const SourceRange& range, const std::string& message) {
      steps.push_back(Json::object({{"location", location(range, message)}}));
    };
    const auto add_related = [&](const SourceRange& range, const std::string& message) {
      Json related = location(range, message);
      related["id"] = result["relatedLocations"].size() + 1;  // The schema forbids two equal entries.
      result["relatedLocations"].push_back(std::move(related));
    };
    for (const analysis::Note& note : finding.flow) {
      add_step(note.range, note.message);
      add_related(note.range, note.message);
    }
    add_step(finding.range, finding.message);
    if (!finding.remedy.empty()) add_related(finding.range, finding.remedy);
  }

  Json deleted_region(const SourceRange& range) {
    const SourceText& text = sources_[range.file];
    // VS Code prefers a line and column to an offset, but moves a column out of the indentation.
    const bool in_indentation = range.column - 1 < text.line(range.line).find_first_not_of(" \t");
    Json json = in_indentation ? Json::object() : region(range);
    const std::size_t begin = text.utf16_offset(range.line, range.column);
    json["charOffset"] = begin;
    json["charLength"] = std::max(text.utf16_offset(range.end_line, range.end_column), begin) - begin;
    return json;
  }

  Json fix(const analysis::Finding& finding) {
    std::map<std::string, Json> replacements;
    for (const analysis::Edit& edit : finding.fix) {
      const std::string text = sources_[edit.range.file].with_own_line_breaks(edit.text);
      replacements[edit.range.file].push_back(
          {{"deletedRegion", deleted_region(edit.range)}, {"insertedContent", text_object(text)}});
    }
    Json json;
    json["description"] = text_object(finding.remedy.empty() ? "Apply Sluice's fix" : finding.remedy);
    for (const auto& [file, list] : replacements) {
      json["artifactChanges"].push_back({{"artifactLocation", artifact(file)}, {"replacements", list}});
    }
    return json;
  }

  const std::string& root_;
  Sources& sources_;
};

Json rule_descriptors() {
  Json rules;
  for (std::size_t i = 0; i < kRules.size(); ++i) {
    const Rule& rule = kRules[i];
    Json& json = rules[i];
    json["id"] = analysis::kCheckNames[i];
    json["shortDescription"] = text_object(rule.title);
    json["fullDescription"] = text_object(rule.description);
    json["help"] = text_object(std::string(rule.description) + " " + std::string(rule.mend));
    json["defaultConfiguration"]["level"] = "warning";
    json["properties"]["tags"][0] = "security";
    json["properties"]["security-severity"] = rule.security_severity;
  }
  return rules;
}

Json invocation_of(const SarifLog& log) {
  Json invocation;
  invocation["executionSuccessful"] = log.errors.empty();
  for (const std::string& error : log.errors) {
    invocation["toolExecutionNotifications"].push_back({{"level", "error"}, {"message", text_object(error)}});
  }
  return invocation;
}

Json results_of(const SarifLog& log) {
  Json results = Json::array();
  std::map<std::string, unsigned> occurrences;
  for (const SarifResult& result : log.results) {
    Json json = Json::parse(result.json);
    const unsigned occurrence = ++occurrences[result.fingerprint];
    Json& fingerprints = json["partialFingerprints"];
    fingerprints["primaryLocationLineHash"] = result.fingerprint.substr(0, 16) + ":" + std::to_string(occurrence);
    fingerprints[kFingerprintKey] = result.fingerprint;
    fingerprints[kContextKey] = result.context;
    if (result.state != BaselineState::kNotCompared) {
      json["baselineState"] = result.state == BaselineState::kNew ? "new" : "unchanged";
    }
    results.push_back(std::move(json));
  }
  return results;
}

}  // namespace

std::string relative_to(const std::string& root, const std::string& path) {
  const std::string prefix = config::ends_with(root, "/") ? root : root + "/";
  return config::starts_with(path, prefix) ? path.substr(prefix.size()) : path;
}

SarifLog make_sarif(const std::vector<Diagnostic>& diagnostics, const std::string& root, Sources& sources) {
  SarifLog log;
  log.root_uri = uri_of(config::ends_with(root, "/") ? root : root + "/");
  ResultWriter writer(root, sources);
  for (const Diagnostic& diagnostic : diagnostics) log.results.push_back(writer.write(diagnostic));
  return log;
}

std::string write_sarif(const SarifLog& log) {
  Json json;
  json["$schema"] = kSchema;
  json["version"] = "2.1.0";
  Json& run = json["runs"][0];
  run["tool"]["driver"] = {{"name", kToolName},
                           {"version", SLUICE_VERSION},
                           {"semanticVersion", SLUICE_VERSION},
                           {"rules", rule_descriptors()}};
  run["columnKind"] = "utf16CodeUnits";
  if (!log.root_uri.empty()) run["originalUriBaseIds"][kRootId]["uri"] = log.root_uri;
  run["invocations"][0] = invocation_of(log);
  run["results"] = results_of(log);
  if (log.shard) {
    run["properties"][kShardKey] = {{"index", log.shard->index},
                                    {"count", log.shard->count},
                                    {"project", log.shard->project},
                                    {"unusedEntries", log.shard->unused_entries}};
  }
  return print_json(json, 2) + "\n";
}

}  // namespace sluice::report
