#include <cctype>

#include "report/json.h"
#include "report/sarif.h"
#include "report/sarif_keys.h"

namespace sluice::report {
namespace {

/// The value at a JSON pointer, or null.
const Json& child(const Json& json, const std::string& pointer) {
  static const Json kNothing;
  const Json::json_pointer path(pointer);
  return json.contains(path) ? json.at(path) : kNothing;
}

std::string text_at(const Json& json, const std::string& pointer) {
  const Json& value = child(json, pointer);
  if (!value.is_string()) throw std::runtime_error("'" + pointer.substr(1) + "' is missing or not a string");
  return value.get<std::string>();
}

unsigned number_at(const Json& json, const std::string& pointer) {
  const Json& value = child(json, pointer);
  if (!value.is_number_unsigned() || value == 0 || value > UINT32_MAX) {
    throw std::runtime_error("'" + pointer.substr(1) + "' is missing or not a positive number");
  }
  return value.get<unsigned>();
}

const Json& list_at(const Json& json, const std::string& pointer, bool required) {
  const Json& value = child(json, pointer);
  if (!value.is_array() && (required || !value.is_null())) {
    throw std::runtime_error("'" + pointer.substr(1) + "' is missing or not a list");
  }
  return value;
}

std::string path_of(std::string_view uri) {
  constexpr std::string_view kScheme = "file://";
  if (config::starts_with(uri, kScheme)) uri.remove_prefix(kScheme.size());
  const auto is_hex = [&](std::size_t i) {
    return i < uri.size() && std::isxdigit(static_cast<unsigned char>(uri[i]));
  };
  std::string path;
  for (std::size_t i = 0; i < uri.size(); ++i) {
    const bool escaped = uri[i] == '%' && is_hex(i + 1) && is_hex(i + 2);
    path += escaped ? static_cast<char>(std::stoi(std::string(uri.substr(i + 1, 2)), nullptr, 16)) : uri[i];
    if (escaped) i += 2;
  }
  return path;
}

SarifResult read_place(const Json& location) {
  SarifResult place;
  place.uri = text_at(location, "/physicalLocation/artifactLocation/uri");
  place.line = number_at(location, "/physicalLocation/region/startLine");
  place.column = number_at(location, "/physicalLocation/region/startColumn");
  return place;
}

std::string line_for(const SarifResult& place, const std::string& text) {
  return printable(path_of(place.uri) + ":" + std::to_string(place.line) + ":" + std::to_string(place.column) + ": " +
                   text) +
         "\n";
}

std::string notes_of(const Json& result) {
  std::string notes;
  for (const Json& related : list_at(result, "/relatedLocations", false)) {
    notes += line_for(read_place(related), "note: " + text_at(related, "/message/text"));
  }
  return notes;
}

SarifResult read_result(Json json) {
  SarifResult result = read_place(child(json, "/locations/0"));
  result.rule = text_at(json, "/ruleId");
  result.message = text_at(json, "/message/text");
  const Json& fingerprints = child(json, "/partialFingerprints");
  if (!fingerprints.contains(kFingerprintKey) || !fingerprints.at(kFingerprintKey).is_string()) {
    throw std::runtime_error(std::string("it has no fingerprint '") + kFingerprintKey +
                             "'; write the file again with this version of Sluice");
  }
  result.fingerprint = fingerprints.at(kFingerprintKey).get<std::string>();
  result.context = fingerprints.value(kContextKey, "");
  notes_of(json);  // Malformed notes are refused here, where the file is known.
  json.erase("partialFingerprints");
  json.erase("baselineState");
  result.json = print_json(json);
  return result;
}

Shard read_shard(const Json& json) {
  Shard shard{number_at(json, "/index"), number_at(json, "/count"), text_at(json, "/project"), {}};
  if (shard.index > shard.count) throw std::runtime_error("its shard's index is past the number of shards");
  for (const Json& entry : list_at(json, "/unusedEntries", true)) shard.unused_entries.push_back(entry);
  return shard;
}

void read_run(const Json& run, SarifLog& log) {
  std::size_t number = 0;
  for (const Json& result : list_at(run, "/results", true)) {
    ++number;
    if (child(result, "/baselineState") == "absent") continue;
    try {
      log.results.push_back(read_result(result));
    } catch (const std::exception& error) {
      throw std::runtime_error("result " + std::to_string(number) + ": " + error.what());
    }
  }
  const Json& root = child(run, std::string("/originalUriBaseIds/") + kRootId + "/uri");
  if (root.is_string()) log.root_uri = root.get<std::string>();
  for (const Json& notice : list_at(run, "/invocations/0/toolExecutionNotifications", false)) {
    log.errors.push_back(text_at(notice, "/message/text"));
  }
  if (log.errors.empty() && child(run, "/invocations/0/executionSuccessful") == false) {
    log.errors.emplace_back("the run that wrote this report failed");
  }
  const Json& properties = child(run, "/properties");
  if (properties.contains(kShardKey)) log.shard = read_shard(properties.at(kShardKey));
}

}  // namespace

SarifLog read_sarif(std::string_view bytes, const std::string& path) {
  const Json json = parse_json(bytes, path);
  try {
    if (child(json, "/version") != "2.1.0") throw std::runtime_error("its 'version' is not SARIF's 2.1.0");
    SarifLog log;
    bool found = false;
    for (const Json& run : list_at(json, "/runs", true)) {
      if (child(run, "/tool/driver/name") != kToolName) continue;
      found = true;
      read_run(run, log);
    }
    if (!found) throw std::runtime_error("it holds no run of Sluice");
    return log;
  } catch (const std::exception& error) {
    throw std::runtime_error(path + ": not a SARIF report from Sluice: " + error.what());
  }
}

std::string format_result(const SarifResult& result) {
  const Json json = Json::parse(result.json);
  const char* level = child(json, "/level") == "error" ? "error: " : "warning: ";
  return line_for(result, level + result.message + " [" + result.rule + "]") + notes_of(json);
}

}  // namespace sluice::report
