#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <utility>

#include "instrument/intercept.h"
#include "simulation/workload.h"
#include "support/backend.h"
#include "support/history.h"
#include "support/scheduler.h"

namespace sluice::testing_support {
namespace {

using instrument::Message;

constexpr int kClients = 3;
constexpr int kTransactionsEach = 2;

thread_local int running_transaction = History::kSetUp;

struct Abandoned : std::exception {};

/// One seeded schedule of random transactions. Reads are taken from the clients, and the order of writes from the
/// stores.
class Schedule {
 public:
  Schedule(std::uint64_t seed, const Deployment& deployment, bool validates = true)
      : random_(seed),
        scheduler_(seed),
        world_(scheduler_.attach(instrument::intercept(deployment, hooks(validates)))) {
    // Few areas, so that the transactions collide.
    std::vector<Area> areas(1 + random_() % 4);
    for (Area& area : areas) area = static_cast<Area>(random_() % kAreas);
    for (int area = 0; area < kAreas; ++area) {
      for (int key = 0; key < kKeys; ++key) {
        history_.writes[World::item(static_cast<Area>(area), key)] = {
            {History::kSetUp, key % 2 == 1 ? World::kInitial : World::kAbsent}};
      }
    }
    for (int client = 0; client < kClients; ++client) {
      std::vector<std::vector<Operation>> programs(kTransactionsEach);
      for (auto& program : programs) program = random_operations(random_, areas);
      scheduler_.spawn([this, client, programs, abandoned = static_cast<int>(random_() % 10)] {
        for (int i = 0; i < kTransactionsEach; ++i) transact(10 * (client + 1) + i, programs[i], i == abandoned);
      });
    }
  }

  /// What went wrong, or an empty string.
  std::string execute() { return scheduler_.run() ? history_.find_anomaly() : "deadlock"; }

  int conflicts() const { return conflicts_; }
  std::uint64_t steps() const { return scheduler_.steps(); }

 private:
  instrument::Hooks hooks(bool validates) {
    instrument::Hooks result;
    result.before = [this, validates](const Message& message) {
      if (message.branch == nullptr || running_transaction == History::kSetUp) return;
      for (RowAccess& row : const_cast<Branch*>(message.branch)->rows) {
        if (!validates && message.kind == Message::Kind::kPrecommit && row.read && row.written) {
          unvalidated_.emplace_back(&row)->read = false;
        }
        if (message.outcome != Outcome::kCommit || !row.written) continue;
        const auto version = row.value ? TupleReader(*row.value).take_integer() : World::kAbsent;
        history_.writes.at(World::item(row.table->schema.name, row.key))
            .push_back({running_transaction, static_cast<int>(version)});
      }
    };
    result.after = [this](const Message& message) {
      if (message.kind == Message::Kind::kPrecommit && !message.accepted) ++conflicts_;
      for (RowAccess* row : std::exchange(unvalidated_, {})) row->read = true;
    };
    return result;
  }

  void transact(int id, const std::vector<Operation>& program, bool abandon) {
    running_transaction = id;
    History::Committed record{scheduler_.steps(), 0, {}};
    const auto body = [&](Transaction& tx) {
      record.reads.clear();
      std::set<std::string> erased;
      for (const Operation& operation : program) {
        world_.perform(tx, operation, id, [&](int key, int version) {
          const std::string item = World::item(operation.area, key);
          if (version != id && erased.count(item) == 0) record.reads.push_back({item, version});
        });
        const bool erases = operation.verb == Operation::Verb::kErase && operation.key % 2 == 1;
        if (erases) erased.insert(World::item(operation.area, operation.key));
      }
      if (abandon) throw Abandoned();
    };
    // Even a transaction that throws must have seen a consistent state.
    error_from<Abandoned>([&] { world_.db().transact(body); });
    record.end = scheduler_.steps();
    history_.transactions[id] = record;
    for (const auto& item : history_.writes) {
      EXPECT_FALSE(abandon && item.second.back().transaction == id) << item.first << " outlived its rollback";
    }
  }

  std::mt19937_64 random_;
  History history_;
  int conflicts_ = 0;
  std::vector<RowAccess*> unvalidated_;
  Scheduler scheduler_;
  World world_;
};

void expect_sound(const Backend& backend, Protocol protocol, int count) {
  int contended = 0;
  for (int seed = 0; seed < count; ++seed) {
    Deployment deployment = backend.fresh(1 + seed % 2);
    deployment.protocol = protocol;
    Schedule schedule(seed, deployment);
    ASSERT_EQ(schedule.execute(), "") << "seed " << seed;
    contended += schedule.conflicts() > 0 ? 1 : 0;
  }
  EXPECT_GT(contended, count / 3);
}

TEST(Simulation, EveryStagedHistoryIsStrictlySerializableAndNoneDeadlocks) {
  expect_sound(memory_backend(), Protocol::kStaged, schedules(10'000));
}

TEST(Simulation, SoIsEveryHistoryOnSqlite) { expect_sound(sqlite_backend(), Protocol::kStaged, schedules(200)); }

TEST(Simulation, SoIsEveryHistoryUnderTwoPhaseCommit) {
  expect_sound(memory_backend(), Protocol::kTwoPhase, schedules(1'000));
}

TEST(Simulation, ASeedReplaysItsSchedule) {
  std::set<std::pair<std::uint64_t, int>> distinct;
  for (int seed = 0; seed < 20; ++seed) {
    Schedule first(seed, memory_backend().fresh(2));
    Schedule second(seed, memory_backend().fresh(2));
    ASSERT_EQ(first.execute() + second.execute(), "");
    EXPECT_EQ(std::pair(first.steps(), first.conflicts()), std::pair(second.steps(), second.conflicts()));
    distinct.emplace(first.steps(), first.conflicts());
  }
  EXPECT_GT(distinct.size(), 10U);
}

TEST(Simulation, TheCheckCatchesAStoreThatDoesNotValidateUpdates) {
  int caught = 0;
  for (int seed = 0; seed < 100; ++seed) {
    caught += Schedule(seed, memory_backend().fresh(1), false).execute().find("cycle") != std::string::npos ? 1 : 0;
  }
  EXPECT_GT(caught, 10);
}

TEST(Simulation, TheCheckCatchesAStaleReadAfterACommit) {
  History history;
  history.writes["x"] = {{History::kSetUp, 0}, {1, 1}};
  history.transactions[1] = {0, 5, {}};
  history.transactions[2] = {4, 9, {{"x", 0}}};
  EXPECT_EQ(history.find_anomaly(), "");
  history.transactions[2].start = 6;
  EXPECT_EQ(history.find_anomaly(), "a dependency cycle among transactions 1 2");
}

TEST(Simulation, TheSchedulerReportsADeadlock) {
  Scheduler scheduler(1);
  instrument::Hooks hooks;
  hooks.refuse = [](const Message&) { return true; };
  const Clinic clinic(scheduler.attach(instrument::intercept(memory_backend().fresh(1), hooks)));
  scheduler.spawn([&] { clinic.write(clinic.wards, 1, 1); });
  EXPECT_FALSE(scheduler.run());
}

}  // namespace
}  // namespace sluice::testing_support
