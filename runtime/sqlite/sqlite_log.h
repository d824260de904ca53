#pragma once

#include <sluice/store.h>

#include <mutex>
#include <string>
#include <vector>

#include "sqlite/connection.h"

namespace sluice::detail {

/// The decision log in a store's own file. Whoever can watch that file can read the log too, so its tables' writes
/// may commit together with the decision, in one sync.
class SqliteLog : public DecisionLog {
 public:
  explicit SqliteLog(ConnectionPool& pool) : pool_(pool) {}
  ~SqliteLog() override;

  std::string identity() override;
  std::string decide(const std::string& transaction, const std::string& proposal,
                     const std::vector<Branch*>& carried) override;
  std::optional<std::string> find(const std::string& transaction) override;
  void forget(const std::string& transaction) override;
  bool carries_writes() const override { return true; }
  void commit_carried(const std::vector<Branch*>& carried) override;

 private:
  void delete_forgotten(Connection& connection);

  ConnectionPool& pool_;
  std::mutex mutex_;
  std::vector<std::string> forgotten_;  // Deleted along with the next decision.
};

}  // namespace sluice::detail
