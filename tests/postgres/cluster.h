// The servers, labels and deployments that the PostgreSQL tests share.
#pragma once

#include <gtest/gtest.h>
#include <sluice/runtime.h>

#include <functional>
#include <string>

#include "ledger.h"
#include "server.h"

namespace sluice::postgres::testing {

/// Started on first use, and stopped when the program ends.
struct Cluster {
  Server first;
  Server second;
  Server log;
};
Cluster& cluster();

StoreConfig store_at(const std::string& name, const std::string& conninfo, Principals acts_for = {});

/// Writes the deployment file that stands for `deployment`, and returns its path.
std::string write_deployment(const Deployment& deployment);

/// Polls until the condition holds. A condition that never does is ended by the test's timeout.
void wait_until(const std::function<bool()>& condition);

/// Passes if `action` throws an `Expected` whose message has `part` in it.
template <class Expected>
::testing::AssertionResult refuses(const std::function<void()>& action, const std::string& part) {
  try {
    action();
  } catch (const Expected& error) {
    if (std::string(error.what()).find(part) != std::string::npos) return ::testing::AssertionSuccess();
    return ::testing::AssertionFailure() << "the message was: " << error.what();
  }
  return ::testing::AssertionFailure() << "nothing was thrown";
}

/// Each test starts with empty databases, and must leave no prepared transaction.
class ClusterTest : public ::testing::Test {
 protected:
  void SetUp() override { reset(); }
  void TearDown() override { EXPECT_EQ(count_prepared(), 0); }

  void reset();
  long long count_prepared();

  /// Everything on the first server.
  Deployment one_server(const std::string& role = "admin");
  /// Staff's tables on the first server, Doctors' on the second, and the log on the third.
  Deployment three_servers();

  Server& first_ = cluster().first;
  Server& second_ = cluster().second;
  Server& log_ = cluster().log;
};

template <class Table, class... Key>
auto read(const Database& db, const Table& table, const Key&... key) {
  return db.transact([&](Transaction& tx) { return table.get(tx, key...); });
}

template <class Table, class... KeyAndValue>
void write(const Database& db, const Table& table, const KeyAndValue&... row) {
  db.transact([&](Transaction& tx) { table.put(tx, row...); });
}

}  // namespace sluice::postgres::testing
