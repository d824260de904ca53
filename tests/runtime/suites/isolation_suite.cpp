// Each anomaly is a few transactions and the interleaving that provokes it. Whatever happens, in that interleaving and
// in random ones, must equal running the transactions one by one on plain maps.
#include "suites/isolation_suite.h"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <set>

#include "support/clinic.h"
#include "support/scheduler.h"

namespace sluice::testing_support {
namespace {

/// There are two tables, x and y, which start as {1: 10} and {1: 20}. Every transaction uses x before y.
struct Statement {
  enum class Verb { kRead, kWrite, kAdd, kScan, kInsert, kAbort };
  Verb verb;
  int table;
  int number;
};
constexpr int kX = 0;
constexpr int kY = 1;

Statement read(int table) { return {Statement::Verb::kRead, table, 0}; }
Statement write(int table, int value) { return {Statement::Verb::kWrite, table, value}; }
Statement increase(int table, int amount) { return {Statement::Verb::kAdd, table, amount}; }
Statement scan(int table) { return {Statement::Verb::kScan, table, 0}; }
Statement insert(int table, int key) { return {Statement::Verb::kInsert, table, key}; }
Statement give_up() { return {Statement::Verb::kAbort, kY, 0}; }

using Program = std::vector<Statement>;
using Rows = std::map<int, int>;
using Reads = std::vector<std::vector<int>>;

/// What each committed transaction read, then the tables' final rows.
using Result = std::pair<Reads, std::array<Rows, 2>>;

std::array<Rows, 2> initial_rows() { return {Rows{{1, 10}}, Rows{{1, 20}}}; }

/// A map with a table's interface.
struct ModelTable {
  Rows& rows;
  std::optional<int> get(int /*tx*/, int key) const { return rows.at(key); }
  void put(int /*tx*/, int key, int value) const { rows[key] = value; }
  bool insert(int /*tx*/, int key, int value) const { return rows.emplace(key, value).second; }
  Rows scan(int /*tx*/) const { return rows; }
};

struct Aborted : std::exception {};

template <class Tx, class AnyTable>
void execute(const Statement& statement, Tx& tx, const AnyTable& table, std::vector<int>& seen) {
  switch (statement.verb) {
    case Statement::Verb::kRead:
      return seen.push_back(*table.get(tx, 1));
    case Statement::Verb::kWrite:
      return table.put(tx, 1, statement.number);
    case Statement::Verb::kAdd:
      return table.put(tx, 1, *table.get(tx, 1) + statement.number);
    case Statement::Verb::kScan:
      for (const auto& row : table.scan(tx)) seen.insert(seen.end(), {row.first, row.second});
      return;
    case Statement::Verb::kInsert:
      return seen.push_back(table.insert(tx, statement.number, 30) ? 1 : 0);
    case Statement::Verb::kAbort:
      throw Aborted();
  }
}

std::set<Result> serial_results(const std::vector<Program>& programs) {
  std::set<Result> results;
  std::vector<std::size_t> order(programs.size());
  std::iota(order.begin(), order.end(), 0);
  do {
    Result result{Reads(programs.size()), initial_rows()};
    for (const std::size_t index : order) {
      if (programs[index].back().verb == Statement::Verb::kAbort) continue;
      int no_transaction = 0;
      for (const Statement& statement : programs[index]) {
        execute(statement, no_transaction, ModelTable{result.second.at(statement.table)}, result.first[index]);
      }
    }
    results.insert(result);
  } while (std::next_permutation(order.begin(), order.end()));
  return results;
}

template <class Y>
Result run(Scheduler& scheduler, const Clinic& clinic, const Y& y, const std::vector<Program>& programs,
           const std::vector<int>& script) {
  const auto reset = [](Transaction& tx, const auto& table, int value) {
    for (const auto& row : table.scan(tx, 2)) table.erase(tx, row.first);
    table.put(tx, 1, value);
  };
  clinic.db.transact([&](Transaction& tx) {
    reset(tx, clinic.wards, initial_rows()[kX][1]);
    reset(tx, y, initial_rows()[kY][1]);
  });

  Result result{Reads(programs.size()), {}};
  const auto body = [&](const Program& program, Transaction& tx) {
    std::vector<int> seen;
    for (const Statement& statement : program) {
      statement.table == kX ? execute(statement, tx, clinic.wards, seen) : execute(statement, tx, y, seen);
      scheduler.note("statement");
    }
    return seen;
  };
  for (std::size_t i = 0; i < programs.size(); ++i) {
    scheduler.spawn([&, i] {
      scheduler.note("begin");
      error_from<Aborted>(
          [&] { result.first[i] = clinic.db.transact([&](auto& tx) { return body(programs[i], tx); }); });
    });
  }
  EXPECT_TRUE(scheduler.run(script)) << "deadlock";

  result.second = clinic.db.transact([&](Transaction& tx) {
    const auto x_rows = clinic.wards.scan(tx);
    const auto y_rows = y.scan(tx);
    return std::array{Rows(x_rows.begin(), x_rows.end()), Rows(y_rows.begin(), y_rows.end())};
  });
  return result;
}

/// In `script` each entry runs one statement of that transaction, or its commit after the last.
void expect_serializable(const Backend& backend, const std::vector<Program>& programs, const std::vector<int>& script) {
  const std::set<Result> allowed = serial_results(programs);
  for (const int stores : {1, 2}) {
    Deployment deployment = backend.fresh(stores);
    for (StoreConfig& store : deployment.stores) store.instance = open_store(store);
    // Every prefix of the script, with a random schedule for the rest.
    for (std::size_t length = 0; length <= script.size(); ++length) {
      const std::vector<int> prefix(script.begin(), script.begin() + static_cast<std::ptrdiff_t>(length));
      for (const bool across_stages : {false, true}) {
        Scheduler scheduler(length);
        const Clinic clinic(scheduler.attach(deployment));
        const Result result = across_stages ? run(scheduler, clinic, clinic.tests, programs, prefix)
                                            : run(scheduler, clinic, clinic.visits, programs, prefix);
        ASSERT_EQ(allowed.count(result), 1U)
            << testing::PrintToString(result) << " on " << stores << " stores, "
            << (across_stages ? "across stages" : "within a stage") << ", after " << length << " scripted steps";
      }
    }
  }
}

}  // namespace

TEST_P(IsolationSuite, G0WriteCycles) {
  expect_serializable(GetParam(), {{write(kX, 11), write(kY, 21)}, {write(kX, 12), write(kY, 22)}}, {0, 1, 1, 0, 1, 0});
}

TEST_P(IsolationSuite, G1aAbortedReads) {
  expect_serializable(GetParam(), {{write(kX, 101), write(kY, 201), give_up()}, {read(kX), read(kY)}},
                      {0, 0, 1, 1, 0, 1});
}

TEST_P(IsolationSuite, G1bIntermediateReads) {
  expect_serializable(GetParam(),
                      {{write(kX, 101), write(kX, 11), write(kY, 201), write(kY, 21)}, {read(kX), read(kY)}},
                      {0, 1, 0, 0, 1, 0, 0, 1});
}

TEST_P(IsolationSuite, G1cCircularInformationFlow) {
  expect_serializable(GetParam(), {{write(kX, 11), read(kY)}, {read(kX), write(kY, 22)}}, {0, 1, 1, 0, 0, 1});
}

TEST_P(IsolationSuite, OtvObservedTransactionVanishes) {
  expect_serializable(GetParam(),
                      {{write(kX, 11), write(kY, 19)}, {write(kX, 12), write(kY, 18)}, {read(kX), read(kY)}},
                      {0, 0, 1, 0, 2, 1, 1, 2, 2});
}

TEST_P(IsolationSuite, PmpPredicateManyPreceders) {
  expect_serializable(GetParam(), {{scan(kX), scan(kX), scan(kY)}, {insert(kX, 3), insert(kY, 3)}},
                      {0, 1, 1, 1, 0, 0, 0});
}

TEST_P(IsolationSuite, P4LostUpdate) {
  expect_serializable(GetParam(), {{increase(kX, 1), increase(kY, 1)}, {increase(kX, 2), increase(kY, 2)}},
                      {0, 1, 0, 1, 0, 1});
}

TEST_P(IsolationSuite, GSingleReadSkew) {
  expect_serializable(GetParam(), {{read(kX), read(kY)}, {increase(kX, 2), increase(kY, -2)}}, {0, 1, 1, 1, 0, 0});
}

TEST_P(IsolationSuite, G2ItemWriteSkew) {
  expect_serializable(GetParam(), {{read(kX), write(kX, 11), read(kY)}, {read(kX), read(kY), write(kY, 21)}},
                      {0, 1, 1, 0, 0, 1, 0, 1});
}

TEST_P(IsolationSuite, G2AntiDependencyCycles) {
  expect_serializable(GetParam(), {{scan(kX), insert(kX, 3), scan(kY)}, {scan(kX), scan(kY), insert(kY, 4)}},
                      {0, 1, 1, 0, 0, 1, 0, 1});
}

TEST_P(IsolationSuite, TwoInsertsOfOneAbsentKey) {
  expect_serializable(GetParam(), {{insert(kX, 3), insert(kY, 3)}, {insert(kX, 3), insert(kY, 3)}}, {0, 1, 0, 1, 0, 1});
}

}  // namespace sluice::testing_support
