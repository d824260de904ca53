#include "support/backend.h"

#include <sluice/store.h>
#include <sqlite3.h>

#include <filesystem>

namespace sluice::testing_support {
namespace {

Deployment deployment_of(int stores, const std::string& driver, const std::string& directory) {
  Deployment deployment;
  for (int i = 0; i < stores; ++i) {
    StoreConfig& store = deployment.stores.emplace_back();
    store.name = "store" + std::to_string(i);
    store.driver = driver;
    store.location = directory + "/" + store.name + ".db";
  }
  return deployment;
}

std::function<void()> sqlite_step;

int after_commit(void* /*context*/, sqlite3* /*database*/, const char* /*name*/, int /*pages*/) {
  sqlite_step();
  return SQLITE_OK;
}

int before_statement(unsigned /*event*/, void* context, void* /*statement*/, void* /*text*/) {
  auto* database = static_cast<sqlite3*>(context);
  // Set here, because opening a connection ends by installing SQLite's own hook.
  sqlite3_wal_hook(database, after_commit, nullptr);
  if (sqlite3_txn_state(database, nullptr) == SQLITE_TXN_WRITE) sqlite_step();
  return 0;
}

/// Reports each statement of a write transaction, and the moment after its commit.
int trace_writes(sqlite3* database, char** /*error*/, const void* /*api*/) {
  return sqlite3_trace_v2(database, SQLITE_TRACE_STMT, before_statement, database);
}

}  // namespace

std::string fresh_directory() {
  struct Root {
    const std::filesystem::path path = std::filesystem::temp_directory_path() / ("sluice-test-" + random_id());
    ~Root() { std::filesystem::remove_all(path); }
  };
  static const Root root;
  const std::filesystem::path directory = root.path / random_id();
  std::filesystem::create_directories(directory);
  return directory.string();
}

Backend memory_backend() {
  return {"memory", [](int stores) { return deployment_of(stores, "memory", ""); }};
}

Backend sqlite_backend() {
  return {"sqlite", [](int stores) { return deployment_of(stores, "sqlite", fresh_directory()); },
          [](const std::function<void()>& step) {
            sqlite_step = step;
            sqlite3_auto_extension(reinterpret_cast<void (*)()>(trace_writes));
          }};
}

}  // namespace sluice::testing_support
