#include "cluster.h"

#include <fstream>
#include <thread>

namespace sluice::postgres::testing {
namespace {

// The tests' own names and connection strings need no escaping.
std::string json(const std::string& text) { return '"' + text + '"'; }

}  // namespace

Cluster& cluster() {
  static Cluster servers{Server({"log_line_prefix="}), Server(), Server()};
  return servers;
}

StoreConfig store_at(const std::string& name, const std::string& conninfo, Principals acts_for) {
  StoreConfig store;
  store.name = name;
  store.driver = "postgres";
  store.location = conninfo;
  store.acts_for = std::move(acts_for);
  return store;
}

std::string write_deployment(const Deployment& deployment) {
  const std::filesystem::path path = cluster().log.folder() / "deployment.json";
  std::ofstream file(path);
  file << R"({"version": 1, "suspect_after_ms": )" << deployment.suspect_after.count() << R"(, "stores": [)";
  for (const StoreConfig& store : deployment.stores) {
    file << (&store == deployment.stores.data() ? "" : ",") << R"({"driver": "postgres", "name": )" << json(store.name)
         << R"(, "location": )" << json(store.location);
    if (!store.acts_for.empty()) file << R"(, "acts_for": [)" << json(store.acts_for.front()) << "]";
    for (const auto& [key, value] : store.options)
      file << R"(, "options": {)" << json(key) << ":" << json(value) << "}";
    file << "}";
  }
  file << "]}";
  return path;
}

void wait_until(const std::function<bool()>& condition) {
  while (!condition()) std::this_thread::sleep_for(std::chrono::milliseconds(5));
}

void ClusterTest::reset() {
  for (Server* server : {&first_, &second_, &log_}) server->reset();
}

long long ClusterTest::count_prepared() {
  const std::string query = "SELECT count(*) FROM pg_prepared_xacts";
  return first_.count(query) + second_.count(query) + log_.count(query);
}

Deployment ClusterTest::one_server(const std::string& role) {
  Deployment deployment;
  deployment.stores = {store_at("main", first_.conninfo(role))};
  return deployment;
}

Deployment ClusterTest::three_servers() {
  Deployment deployment;
  deployment.stores = {store_at("first", first_.conninfo(), {"Staff"}),
                       store_at("second", second_.conninfo(), {"Doctors"}), store_at("log", log_.conninfo())};
  return deployment;
}

}  // namespace sluice::postgres::testing
