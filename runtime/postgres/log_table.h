// The decision log as the table sluice.decisions, so that any host that reaches the database can recover.
#pragma once

#include <sluice/store.h>

#include <mutex>
#include <string>
#include <vector>

#include "postgres/pool.h"
#include "postgres/settings.h"

namespace sluice::postgres {

class LogTable final : public DecisionLog {
 public:
  LogTable(const Store& store, const Settings& settings, Pool& pool)
      : store_(store), settings_(settings), pool_(pool) {}
  ~LogTable() override { erase(forgotten_); }

  std::string identity() override;
  std::string decide(const std::string& transaction, const std::string& proposal,
                     const std::vector<Branch*>& carried) override;
  std::string decide_sole(const std::string& transaction, const std::string& proposal, Store& store,
                          Branch& branch) override;
  std::optional<std::string> find(const std::string& transaction) override;
  void forget(const std::string& transaction) override;

 private:
  Result run(Statement statement);
  void erase(const std::vector<std::string>& transactions) noexcept;

  const Store& store_;
  const Settings& settings_;
  Pool& pool_;
  std::mutex mutex_;
  std::vector<std::string> forgotten_;
};

}  // namespace sluice::postgres
