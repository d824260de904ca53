// More transactions than a server has connections or prepared slots.
#include <future>

#include "cluster.h"

namespace sluice::postgres::testing {
namespace {

constexpr int kClients = 24;
constexpr int kRounds = 3;

class Capacity : public ClusterTest {
 protected:
  void TearDown() override {
    second_.restart({});  // A prepared transaction would outlive this, and still be found.
    ClusterTest::TearDown();
  }

  /// Every label on one small server, where first stages could take all that later ones need.
  Deployment small_server(int slots, int connections) {
    second_.restart({"max_prepared_transactions=" + std::to_string(slots),
                     "max_connections=" + std::to_string(connections), "superuser_reserved_connections=0"});
    Deployment deployment;
    deployment.stores = {store_at("small", second_.conninfo()), store_at("log", log_.conninfo())};
    return deployment;
  }

  static void run_clients(const std::function<void(int client, int round)>& work) {
    std::vector<std::future<void>> clients;
    for (int client = 0; client < kClients; ++client) {
      clients.push_back(std::async(std::launch::async, [&work, client] {
        for (int round = 0; round < kRounds; ++round) work(client, round);
      }));
    }
    for (std::future<void>& client : clients) client.get();
  }

  /// Separate databases share nothing but the server, as separate processes would.
  void run_transfers(const Deployment& deployment, std::size_t processes) {
    std::vector<Ledger> ledgers;
    while (ledgers.size() < processes) ledgers.emplace_back(deployment);
    run_clients([&](int client, int round) {
      ledgers[static_cast<std::size_t>(client) % processes].transfer(client, client % 5, 1,
                                                                     std::to_string(client * kRounds + round));
    });
    EXPECT_EQ(ledgers[0].db.transact([&](Transaction& tx) { return ledgers[0].pharmacy_receipts.scan(tx).size(); }),
              static_cast<std::size_t>(kClients) * kRounds);
  }
};

TEST_F(Capacity, TwoSlotsServeEveryClientOfSeveralProcesses) { run_transfers(small_server(2, 100), 3); }

TEST_F(Capacity, ThreeConnectionsServeEveryClient) { run_transfers(small_server(100, 3), 1); }

TEST_F(Capacity, ProcessesShareAServerThatCannotFillAllTheirPools) { run_transfers(small_server(100, 10), 3); }

TEST_F(Capacity, ChainsOfOwnersCannotStarveEachOther) {
  Deployment deployment = small_server(6, 100);
  deployment.stores[0].options["owner_stages"] = "3";
  const Database db = open(deployment);
  const auto accounts = db.owned_table<int, int, int, Account>("accounts");
  run_clients([&](int client, int round) {
    db.transact([&](Transaction& tx) {
      for (const int step : {0, 1, 2}) {
        const int owner = (client + round) % 5 + step;
        accounts.put(tx, owner, 0, accounts.get(tx, owner, 0).value_or(0) + 1);
      }
    });
  });
  EXPECT_EQ(second_.count("SELECT sum(value) FROM accounts"), 3 * kClients * kRounds);

  const auto pay = [&](int owners) {
    db.transact([&](Transaction& tx) {
      for (int owner = 0; owner < owners; ++owner) accounts.put(tx, owner, 1, owners);
    });
  };
  pay(6);
  EXPECT_TRUE(refuses<StorageError>([&] { pay(7); }, "owner_stages"));
  EXPECT_EQ(read(db, accounts, 0, 1), 6);
}

TEST_F(Capacity, AServerThatCouldNeverFinishATransactionIsRefused) {
  const Deployment deployment = small_server(1, 100);
  EXPECT_TRUE(refuses<ConfigurationError>([&] { Ledger{deployment}; }, "raise max_prepared_transactions"));
}

}  // namespace
}  // namespace sluice::postgres::testing
