// Reads deployment files. No message here quotes the file's text, since a location may hold a password.
#include <sluice/deployment.h>
#include <sluice/errors.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>
#include <system_error>

#include "engine/deployment_file.h"
#include "engine/engine.h"

namespace sluice {
namespace {

using nlohmann::json;

constexpr int kFormatVersion = 1;

void expect(bool holds, const std::string& where, const char* what) {
  if (!holds) throw ConfigurationError(where + " must be " + what);
}

void expect_object(const json& value, const std::string& where, const Principals& keys) {
  expect(value.is_object(), where, "an object");
  for (const auto& item : value.items()) {
    if (detail::mentions(keys, item.key())) continue;
    throw ConfigurationError(where + " has the unknown key \"" + item.key() + "\"; it takes " +
                             detail::join(keys, ", "));
  }
}

std::string text(const json& object, const char* key, const std::string& where, const std::string& fallback = "") {
  if (!object.contains(key)) return fallback;
  expect(object[key].is_string(), where + key, "a string");
  return object[key].get<std::string>();
}

std::map<std::string, std::string> text_map(const json& object, const char* key, const std::string& where) {
  std::map<std::string, std::string> result;
  if (!object.contains(key)) return result;
  expect(object[key].is_object(), where + key, "an object");
  for (const auto& item : object[key].items()) {
    const json& value = item.value();
    expect(value.is_primitive() && !value.is_null(), where + key + "." + item.key(), "a string, number or boolean");
    result[item.key()] = value.is_string() ? value.get<std::string>() : value.dump();
  }
  return result;
}

void read_duration(const json& root, const char* key, std::chrono::milliseconds& duration) {
  constexpr std::uint64_t kYear = 365ULL * 24 * 60 * 60 * 1000;
  if (!root.contains(key)) return;
  expect(root[key].is_number_unsigned() && root[key].get<std::uint64_t>() <= kYear, key,
         "a whole number of milliseconds, at most a year");
  duration = std::chrono::milliseconds(root[key].get<std::int64_t>());
}

StoreConfig read_store(const json& value, const std::string& where, const std::filesystem::path& directory) {
  expect_object(value, where, {"name", "driver", "location", "acts_for", "options", "create"});
  StoreConfig store;
  store.name = text(value, "name", where + ".");
  expect(!store.name.empty(), where + ".name", "given");
  store.driver = text(value, "driver", where + ".", store.driver);
  store.location = text(value, "location", where + ".");
  if (store.driver == "sqlite" && !store.location.empty()) store.location = (directory / store.location).string();
  store.options = text_map(value, "options", where + ".");
  if (value.contains("create")) {
    expect(value["create"].is_boolean(), where + ".create", "true or false");
    store.create = value["create"].get<bool>();
  }
  if (value.contains("acts_for")) {
    const json& names = value["acts_for"];
    // An empty list reads as "nobody", but would mean trusted for everything.
    expect(names.is_array() && !names.empty(), where + ".acts_for", "a list of principals, or left out");
    for (const json& name : names) {
      expect(name.is_string(), where + ".acts_for", "a list of principals' names");
      store.acts_for.push_back(name.get<std::string>());
    }
  }
  return store;
}

json parse(std::string_view content) {
  try {
    return json::parse(content);
  } catch (const json::parse_error& error) {
    const std::string_view before = content.substr(0, error.byte == 0 ? 0 : error.byte - 1);
    throw ConfigurationError("line " + std::to_string(1 + std::count(before.begin(), before.end(), '\n')) +
                             " is not valid JSON");
  } catch (const json::exception&) {
    throw ConfigurationError("a number is out of range");
  }
}

Deployment load_file(const std::string& path) {
  try {
    std::ifstream file(path, std::ios::binary);
    if (!file) throw ConfigurationError("cannot be read: " + std::generic_category().message(errno));
    std::ostringstream content;
    content << file.rdbuf();
    return detail::parse_deployment(content.str(), std::filesystem::path(path).parent_path().string());
  } catch (const ConfigurationError& error) {
    throw ConfigurationError(path + ": " + error.what());
  }
}

}  // namespace

Deployment detail::parse_deployment(std::string_view content, const std::string& directory) {
  const json root = parse(content);
  expect(root.is_object() && root.contains("version") && root["version"].is_number_unsigned(), "the deployment",
         "an object with \"version\": 1");
  if (root["version"] != kFormatVersion) {
    throw ConfigurationError("version " + root["version"].dump() + " is not one that this Sluice reads; it reads 1");
  }
  expect_object(root, "the deployment",
                {"version", "stores", "decision_log", "tables", "protocol", "outage_patience_ms", "suspect_after_ms"});

  Deployment deployment;
  expect(root.contains("stores") && root["stores"].is_array(), "stores", "a list");
  for (const json& store : root["stores"]) {
    const std::string where = "stores[" + std::to_string(deployment.stores.size()) + "]";
    deployment.stores.push_back(read_store(store, where, directory));
  }
  if (root.contains("tables")) {
    expect(root["tables"].is_object(), "tables", "an object");
    for (const auto& item : root["tables"].items()) {
      const std::string where = "tables." + item.key();
      const json& table = item.value();
      expect_object(table, where, {"store", "name", "columns"});
      deployment.tables[item.key()] = {text(table, "store", where + "."), text(table, "name", where + "."),
                                       text_map(table, "columns", where + ".")};
    }
  }
  deployment.decision_log = text(root, "decision_log", "");
  const std::string protocol = text(root, "protocol", "", "staged");
  expect(protocol == "staged" || protocol == "two-phase", "protocol", R"("staged" or "two-phase")");
  deployment.protocol = protocol == "staged" ? Protocol::kStaged : Protocol::kTwoPhase;
  read_duration(root, "outage_patience_ms", deployment.outage_patience);
  read_duration(root, "suspect_after_ms", deployment.suspect_after);
  validate(deployment);
  return deployment;
}

Deployment load_deployment(const std::string& location) {
  StoreConfig store;
  store.name = "main";
  store.location = location;
  if (location == ":memory:") {
    store.driver = "memory";
  } else if (location.rfind("postgresql://", 0) == 0 || location.rfind("postgres://", 0) == 0) {
    store.driver = "postgres";
  } else if (std::filesystem::path(location).extension() == ".json") {
    return load_file(location);
  }
  Deployment deployment;
  deployment.stores.push_back(std::move(store));
  return deployment;
}

}  // namespace sluice
