// Pairs of runs that differ only in what an observer may not know must look the same to that observer.
#include <gtest/gtest.h>

#include <algorithm>

#include "instrument/intercept.h"
#include "rainforest/rainforest.h"
#include "simulation/workload.h"
#include "support/backend.h"
#include "support/scheduler.h"

namespace sluice::testing_support {
namespace {

using View = std::vector<std::string>;
/// Runs the world that `secret` picks, under the public schedule that `seed` picks.
using Experiment = std::function<View(Protocol, std::uint64_t seed, std::uint64_t secret)>;

Deployment deployment_for(Protocol protocol, int stores) {
  Deployment deployment = memory_backend().fresh(stores);
  deployment.protocol = protocol;
  return deployment;
}

/// The property holds under staged commit; and the same test fails under plain 2PC, so it can fail.
void expect_only_staged_commit_hides(const Experiment& experiment, int pairs) {
  for (int seed = 0; seed < pairs; ++seed) {
    const View view = experiment(Protocol::kStaged, seed, 2ULL * seed);
    ASSERT_FALSE(view.empty());
    ASSERT_EQ(view, experiment(Protocol::kStaged, seed, 2ULL * seed + 1)) << "seed " << seed;
  }
  constexpr int kTwoPhasePairs = 50;
  int leaks = 0;
  for (int seed = 0; seed < kTwoPhasePairs; ++seed) {
    const View view = experiment(Protocol::kTwoPhase, seed, 2ULL * seed);
    leaks += view != experiment(Protocol::kTwoPhase, seed, 2ULL * seed + 1) ? 1 : 0;
  }
  EXPECT_GT(leaks, kTwoPhasePairs / 10);
}

struct Observer {
  /// What the public transactions touch whatever the secrets are, and the part of that which the observer sees.
  std::vector<Area> touched;
  std::vector<Area> visible;
  /// Later stages, which a public transaction may or may not go on to.
  std::vector<Area> later;
  /// What the secret transactions touch.
  std::vector<Area> hidden;

  bool sees(Area area) const { return std::find(visible.begin(), visible.end(), area) != visible.end(); }
  bool sees(const TableSchema& table, std::string_view owner) const {
    const std::string item = World::item(table.name, Tuple(owner) + encode({std::int64_t{0}}));
    return std::any_of(visible.begin(), visible.end(), [&](Area area) { return World::item(area, 0) == item; });
  }
};

/// Its later stages, and what they do, depend on the secrets and on secret data; what it reports does not.
std::function<void()> public_client(Scheduler& scheduler, const World& world, const Observer& observer,
                                    std::mt19937_64& random, std::mt19937_64& secrets) {
  const int value = 10 + static_cast<int>(random() % 1000);
  const auto operations = random_operations(random, observer.touched);
  const auto later = secrets() % 3 == 0 ? std::vector<Operation>() : random_operations(secrets, observer.later);
  return [=, &scheduler, &world, &observer] {
    for (int round = 0; round < 2; ++round) {
      scheduler.note(world.db().transact([&](Transaction& tx) {
        std::string report = "committed, having seen";
        int hidden_sum = 0;
        for (const Operation& operation : operations) {
          world.perform(tx, operation, value + round, [&](int /*key*/, int version) {
            observer.sees(operation.area) ? void(report += " " + std::to_string(version)) : void(hidden_sum += version);
          });
        }
        for (const Operation& operation : later) {
          world.perform(tx, operation, hidden_sum + 2, [&](int /*key*/, int version) { hidden_sum += version; });
          if (hidden_sum % 5 == 4) break;
        }
        return report;
      }));
    }
  };
}

Experiment watched_by(const Observer& observer) {
  return [observer](Protocol protocol, std::uint64_t seed, std::uint64_t secret) {
    std::mt19937_64 random(seed);
    std::mt19937_64 secrets(~secret);
    Scheduler scheduler(seed);
    const World world(scheduler.attach(deployment_for(protocol, 1 + static_cast<int>(seed % 2))));
    scheduler.observe([&](const TableSchema& table, std::string_view owner) { return observer.sees(table, owner); },
                      secret);
    const auto secret_transaction = [&] {
      return [&world, operations = random_operations(secrets, observer.hidden), value = 2 + secrets() % 100] {
        world.db().transact([&](Transaction& tx) {
          for (const Operation& each : operations) world.perform(tx, each, static_cast<int>(value), [](int, int) {});
        });
      };
    };
    secret_transaction()();
    for (int i = 0; i < 3; ++i) scheduler.spawn(public_client(scheduler, world, observer, random, secrets));
    for (auto left = secrets() % 3; left > 0; --left) {
      scheduler.spawn_secret([first = secret_transaction(), second = secret_transaction()] { first(), second(); });
    }
    EXPECT_TRUE(scheduler.run()) << "deadlock at seed " << seed;
    return scheduler.view();
  };
}

TEST(Simulation, ThePublicLearnsNothingOfLaterStages) {
  const std::vector<Area> secret{Area::kWards, Area::kVisits, Area::kAlice, Area::kDoses};
  expect_only_staged_commit_hides(watched_by({{Area::kNotices}, {Area::kNotices}, secret, secret}), schedules(500));
}

TEST(Simulation, StaffLearnNothingOfTheDoctorsStages) {
  const std::vector<Area> open{Area::kNotices, Area::kWards, Area::kVisits};
  const std::vector<Area> secret{Area::kDoses, Area::kTests};
  expect_only_staged_commit_hides(watched_by({open, open, secret, secret}), schedules(1'000));
}

TEST(Simulation, ACustomerLearnsNothingOfALaterCustomersPrivateTransactions) {
  expect_only_staged_commit_hides(
      watched_by({{Area::kBob, Area::kCarol}, {Area::kBob}, {Area::kCarol, Area::kDoses}, {Area::kCarol}}),
      schedules(500));
}

/// Bob trades with Alice, whose stage comes before his, and with Carol, whose stage comes after. What those two have,
/// and what they do in private, is secret.
View bobs_view_of_transfers(Protocol protocol, std::uint64_t seed, std::uint64_t secret) {
  Scheduler scheduler(seed);
  const rainforest::Shop shop(open<rainforest::Checkout>(scheduler.attach(deployment_for(protocol, 1))));
  const auto deposit = [&](const std::string& customer, std::uint64_t amount) {
    shop.db.transact([&](Transaction& tx) { credit(shop, tx, customer, static_cast<rainforest::Cents>(amount)); });
  };
  scheduler.observe([](const TableSchema& /*table*/, std::string_view owner) { return owner == encode({"bob"}); },
                    secret);
  deposit("bob", 100);
  for (const std::string other : {"alice", "carol"}) {
    deposit(other, 100 + secret);
    scheduler.spawn([&, other] { transfer(shop, other, "bob", 10), scheduler.note("received"); });
    scheduler.spawn([&, other] { transfer(shop, "bob", other, 20), scheduler.note("paid"); });
    if (secret % 2 == 1)
      scheduler.spawn_secret([&, other] { deposit(other, 1), deposit(other, 2), deposit(other, 3); });
  }
  EXPECT_TRUE(scheduler.run()) << "deadlock at seed " << seed;
  return scheduler.view();
}

TEST(Simulation, ACustomerLearnsNothingOfHisTradingPartnersPrivateTransactions) {
  expect_only_staged_commit_hides(bobs_view_of_transfers, schedules(500));
}

/// Three customers race for two chips, and Outel notes who got them. In every other world the bank keeps rewriting
/// one customer's account, to make her purchase abort.
View race_for_chips(Protocol protocol, std::uint64_t seed, std::uint64_t secret) {
  Scheduler scheduler(seed);
  const rainforest::Shop shop(open<rainforest::Checkout>(scheduler.attach(deployment_for(protocol, 1))));
  shop.db.transact([&](Transaction& tx) { shop.stock.put(tx, "chip", 2); });
  scheduler.observe([](const TableSchema& table, std::string_view /*owner*/) { return !table.owned; }, secret);
  View buyers;
  for (const std::string customer : {"fred", "gloria", "hal"}) {
    scheduler.spawn([&, customer] {
      if (rainforest::buy(shop, customer, "chip")) buyers.push_back(customer);
    });
  }
  if (secret % 2 == 1) {
    scheduler.spawn_secret([&] {
      for (int i = 0; i < 20; ++i)
        shop.db.transact([&](Transaction& tx) { rainforest::credit(shop, tx, "gloria", 1); });
    });
  }
  EXPECT_TRUE(scheduler.run()) << "deadlock at seed " << seed;
  return buyers;
}

TEST(Simulation, TheBankCannotChangeTheOrderOfOutelsSales) {
  expect_only_staged_commit_hides(race_for_chips, schedules(500));
}

/// Gloria orders the last chip first, and the bank refuses her for as long as Fred needs to order it too.
std::string last_chip_goes_to(Protocol protocol, int refusals) {
  instrument::Hooks bank;
  bank.refuse = [&](const instrument::Message& message) {
    const RowAccess& row = message.branch->rows.back();
    return row.table->schema.owned && first_of(row.key) == encode({"gloria"}) && refusals-- > 0;
  };
  Scheduler scheduler(1);
  const Deployment deployment = scheduler.attach(instrument::intercept(deployment_for(protocol, 1), bank));
  const rainforest::Shop shop(open<rainforest::Checkout>(deployment));
  shop.db.transact([&](Transaction& tx) { shop.stock.put(tx, "chip", 1); });
  std::string winner;
  for (const std::string customer : {"gloria", "fred"}) {
    scheduler.spawn([&, customer] { winner += rainforest::buy(shop, customer, "chip") ? customer : ""; });
  }
  EXPECT_TRUE(scheduler.run({0, 1, 0, 1, 0, 1}));
  return winner;
}

TEST(Simulation, ABankThatRefusesACustomerPicksTheBuyerOnlyUnderTwoPhaseCommit) {
  EXPECT_EQ(last_chip_goes_to(Protocol::kStaged, 0), "gloria");
  EXPECT_EQ(last_chip_goes_to(Protocol::kStaged, 50), "gloria");
  EXPECT_EQ(last_chip_goes_to(Protocol::kTwoPhase, 0), "gloria");
  EXPECT_EQ(last_chip_goes_to(Protocol::kTwoPhase, 50), "fred");
}

TEST(Simulation, OppositeTransfersNeverDeadlockAndKeepTheTotal) {
  for (int seed = 0; seed < schedules(500); ++seed) {
    Scheduler scheduler(seed);
    const rainforest::Shop shop(open<rainforest::Checkout>(scheduler.attach(memory_backend().fresh(2))));
    for (const std::string customer : {"fred", "gloria"}) {
      shop.db.transact([&](Transaction& tx) { rainforest::credit(shop, tx, customer, 100); });
    }
    int fred = 100;
    const auto pay = [&](const std::string& from, const std::string& to, int amount) {
      const auto bounced = error_from<rainforest::InsufficientFunds>([&] { transfer(shop, from, to, amount); });
      if (bounced.empty()) fred += from == "fred" ? -amount : amount;
    };
    scheduler.spawn([&] { pay("fred", "gloria", 70); });
    scheduler.spawn([&] { pay("gloria", "fred", 150); });
    scheduler.spawn([&] { pay("fred", "gloria", 60); });
    ASSERT_TRUE(scheduler.run()) << "deadlock at seed " << seed;
    shop.db.transact([&](Transaction& tx) {
      EXPECT_EQ(shop.balances.get(tx, "fred", rainforest::AccountKind::kChecking), fred);
      EXPECT_EQ(shop.balances.get(tx, "gloria", rainforest::AccountKind::kChecking), 200 - fred);
    });
    ASSERT_TRUE(fred >= 0 && fred <= 200);
  }
}

}  // namespace
}  // namespace sluice::testing_support
