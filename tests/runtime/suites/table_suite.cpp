#include <cmath>
#include <limits>
#include <map>
#include <random>
#include <thread>

#include "suites/isolation_suite.h"
#include "support/clinic.h"

namespace sluice::testing_support {
namespace {

enum class Shift { kDay, kNight };

struct Bed {
  std::string ward;
  int number = 0;
  SLUICE_COLUMNS(ward, number)
  bool operator==(const Bed& other) const { return sluice_columns() == other.sluice_columns(); }
};

struct Chart {
  std::string name;
  std::int64_t born = 0;
  std::uint64_t hash = 0;
  double weight = 0;
  bool insured = false;
  Shift shift = Shift::kDay;
  std::optional<std::string> remark;
  Blob image;
  Bed bed;
  SLUICE_COLUMNS(name, born, hash, weight, insured, shift, remark, image, bed)
  bool operator==(const Chart& other) const { return sluice_columns() == other.sluice_columns(); }
};

using Private = Label<Readers<Doctors, Owner>>;

/// The keys of a table that was filled with them in reverse, in the order that a scan gives.
template <class K>
std::vector<K> stored_order(const Database& db, const std::string& name, const std::vector<K>& keys) {
  const auto table = db.table<K, bool, ForStaff>(name);
  db.transact([&](Transaction& tx) {
    for (auto key = keys.rbegin(); key != keys.rend(); ++key) table.put(tx, *key, true);
  });
  std::vector<K> order;
  for (const auto& row : db.transact([&](Transaction& tx) { return table.scan(tx); })) order.push_back(row.first);
  return order;
}

using Model = std::map<int, int>;

template <class AnyTable>
void expect_random_operation_matches(std::mt19937& random, Transaction& tx, const AnyTable& table, Model& model) {
  const auto draw = [&](int bound) { return static_cast<int>(random() % bound); };
  const int key = draw(40) - 20;
  const int value = draw(1000);
  switch (draw(5)) {
    case 0:
      EXPECT_EQ(table.get(tx, key), model.count(key) != 0 ? std::optional(model[key]) : std::nullopt);
      break;
    case 1:
      table.put(tx, key, model[key] = value);
      break;
    case 2:
      EXPECT_EQ(table.insert(tx, key, value), model.emplace(key, value).second);
      break;
    case 3:
      EXPECT_EQ(table.erase(tx, key), model.erase(key) != 0);
      break;
    default:
      const auto from = draw(4) == 0 ? std::nullopt : std::optional(key);
      const auto to = draw(4) == 0 ? std::nullopt : std::optional(key + draw(20) - 2);
      const std::size_t limit = draw(2) == 0 ? kNoLimit : draw(6);
      std::vector<std::pair<int, int>> expected;
      for (const auto& row : model) {
        if (row.first >= from && (!to || row.first < *to) && expected.size() < limit) expected.emplace_back(row);
      }
      EXPECT_EQ(table.scan(tx, from, to, limit), expected);
  }
}

}  // namespace

TEST_P(TableSuite, RandomOperationsMatchAMap) {
  const Clinic clinic(GetParam().fresh(2));
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
  Model committed;
  for (int round = 0; round < 60; ++round) {
    error_from<std::range_error>([&] {
      committed = clinic.db.transact([&](Transaction& tx) {
        Model model = committed;
        for (int i = 0; i < round; ++i) expect_random_operation_matches(random, tx, clinic.wards, model);
        if (round % 5 == 0) throw std::range_error("roll back");
        return model;
      });
    });
  }
}

TEST_P(TableSuite, StructsRoundTrip) {
  const Database db = open(GetParam().fresh(2));
  const auto charts = db.table<Bed, Chart, ForDoctors>("charts");
  const Chart full{
      "Zoë \"O'Neil\"; -- 🩺", INT64_MIN, UINT64_MAX, 0.1, true, Shift::kNight, "", {0, 1, 255}, {"B", -7}};
  db.transact([&](Transaction& tx) {
    charts.put(tx, {"A", 1}, full);
    charts.put(tx, {"A", 2}, Chart{});
    charts.put(tx, {"B", 1}, Chart{});
  });
  const std::vector<std::pair<Bed, Chart>> expected{{{"A", 1}, full}, {{"A", 2}, Chart{}}};
  EXPECT_TRUE(db.transact([&](Transaction& tx) { return charts.scan(tx, Bed{"A", 0}, Bed{"B", 1}); }) == expected);
}

TEST_P(TableSuite, SpecialRealsRoundTrip) {
  using Limits = std::numeric_limits<double>;
  const Database db = open(GetParam().fresh(1));
  const auto weights = db.table<double, double, ForStaff>("weights");
  for (const double value : {-0.0, Limits::infinity(), Limits::denorm_min(), Limits::lowest(), Limits::quiet_NaN()}) {
    db.transact([&](Transaction& tx) { weights.put(tx, 0.0, value); });
    const double stored = db.transact([&](Transaction& tx) { return *weights.get(tx, -0.0); });
    EXPECT_TRUE(std::isnan(value) ? std::isnan(stored)
                                  : stored == value && std::signbit(stored) == std::signbit(value));
  }
  EXPECT_ERROR(InvalidValue, "NaN", db.transact([&](Transaction& tx) { weights.get(tx, Limits::quiet_NaN()); }));
}

TEST_P(TableSuite, KeysSortAsTheirValuesDo) {
  const Database db = open(GetParam().fresh(1));
  const std::vector<std::int64_t> integers{INT64_MIN, -65537, -257, -256, -2, -1, 0, 1, 255, 256, INT64_MAX};
  const std::vector<double> reals{-1e300, -1.5, 0, 1e-300, 2};
  const std::vector<std::string> strings{"", "\x01", "\x02", "B", "a", "a\x01", "a b", "ab", "z", "é"};
  const std::vector<Blob> blobs{{}, {0}, {0, 0}, {0, 255}, {1}, {2}, {255}};
  EXPECT_EQ(stored_order(db, "integers", integers), integers);
  EXPECT_EQ(stored_order(db, "reals", reals), reals);
  EXPECT_EQ(stored_order(db, "strings", strings), strings);
  EXPECT_EQ(stored_order(db, "blobs", blobs), blobs);
}

TEST_P(TableSuite, OwnersHaveRowsOfTheirOwn) {
  const Database db = open(GetParam().fresh(2));
  const auto notes = db.owned_table<std::string, int, int, Private>("notes");
  db.transact([&](Transaction& tx) {
    notes.put(tx, "al", 1, 10);
    notes.put(tx, "al", 2, 20);
    EXPECT_TRUE(notes.insert(tx, "alice", 1, 30));
    EXPECT_FALSE(notes.erase(tx, "bob", 1));
  });
  db.transact([&](Transaction& tx) {
    using Rows = std::vector<std::pair<int, int>>;
    EXPECT_EQ(notes.scan(tx, "al"), (Rows{{1, 10}, {2, 20}}));
    EXPECT_EQ(notes.scan(tx, "al", 2), (Rows{{2, 20}}));
    EXPECT_EQ(notes.scan(tx, "alice", {}, 5), (Rows{{1, 30}}));
    EXPECT_EQ(notes.get(tx, "bob", 1), std::nullopt);
  });
}

TEST_P(TableSuite, OneOwnersLocksNeverStopAnother) {
  const Database db = open(GetParam().fresh(1));
  const auto notes = db.owned_table<int, int, int, Private>("notes");
  const auto totals = db.table<int, int, ForDoctors>("totals");
  const auto can_write = [&](int owner) {
    std::string conflict;
    std::thread([&] {
      conflict = error_from<DeadlineExceeded>(
          [&] { db.transact([&](Transaction& tx) { notes.put(tx, owner, 7, 1); }, {std::chrono::seconds(0)}); });
    }).join();
    return conflict.empty();
  };
  db.transact([&](Transaction& tx) {
    notes.scan(tx, 2);
    totals.get(tx, 1);  // Precommits the scan.
    EXPECT_TRUE(can_write(1));
    EXPECT_FALSE(can_write(2));
    EXPECT_TRUE(can_write(3));
  });
}

TEST_P(TableSuite, OppositeTransfersOnManyThreadsKeepTheTotal) {
  constexpr int kThreads = 6;
  constexpr int kRounds = 20;
  constexpr int kOwners = 3;
  const Clinic clinic(GetParam().fresh(2));
  const auto accounts = clinic.db.owned_table<int, int, int, Private>("accounts");
  const auto pay = [&](Transaction& tx, int owner, int amount) {
    accounts.put(tx, owner, 0, accounts.get(tx, owner, 0).value_or(0) + amount);
  };
  const auto total = [&](Transaction& tx) {
    int sum = 0;
    for (int owner = 0; owner < kOwners; ++owner) sum += accounts.get(tx, owner, 0).value_or(0);
    return sum;
  };
  std::vector<std::thread> threads;
  for (int thread = 0; thread < kThreads; ++thread) {
    threads.emplace_back([&, thread] {
      const int from = thread % kOwners;
      const int to = (from + 1 + thread / kOwners) % kOwners;
      for (int round = 1; round <= kRounds; ++round) {
        clinic.db.transact([&](Transaction& tx) {
          pay(tx, std::min(from, to), from < to ? -round * thread : round * thread);
          pay(tx, std::max(from, to), from < to ? round * thread : -round * thread);
          add(tx, clinic.tests, 1, 1);
        });
      }
      EXPECT_EQ(clinic.db.transact(total), 0);
    });
  }
  for (std::thread& thread : threads) thread.join();
  EXPECT_EQ(clinic.read(clinic.tests, 1), kThreads * kRounds);
}

}  // namespace sluice::testing_support
