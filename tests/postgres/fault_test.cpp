// Transfers over two servers, while connections, servers and coordinators fail.
#include <sluice/recovery.h>
#include <sys/wait.h>

#include <atomic>
#include <csignal>
#include <future>
#include <set>
#include <sstream>

#include "cluster.h"
#include "relay.h"

namespace sluice::postgres::testing {
namespace {

constexpr int kRolledBack = 3;

class Faults : public ClusterTest {
 protected:
  static std::set<std::string> receipts(Server& server, const std::string& table) {
    const Result rows = server.query("SELECT key FROM " + table);
    std::set<std::string> found;
    for (int row = 0; row < rows.rows(); ++row) found.insert(rows.text(row, 0));
    return found;
  }

  /// Returns the receipts, after checking that every transfer is whole and none is lost.
  std::set<std::string> audit() {
    const auto sum = [](Server& server, const std::string& table) {
      return server.count("SELECT coalesce(sum(value), 0) FROM " + table);
    };
    EXPECT_EQ(sum(first_, "ward") + sum(second_, "pharmacy"), 0);
    EXPECT_EQ(sum(second_, "pharmacy"), sum(second_, "pharmacy_receipts"));
    std::set<std::string> found = receipts(first_, "ward_receipts");
    EXPECT_EQ(found, receipts(second_, "pharmacy_receipts"));
    return found;
  }

  /// Returns the number of cuts.
  int cut_at_every_step(Relay& relay, const std::function<void()>& transaction) {
    int cuts = 0;
    for (const Cut how : {Cut::kRequestLost, Cut::kReplyLost, Cut::kRequestLate}) {
      for (int step = 0;; ++step, ++cuts) {
        transaction();  // Refills the pools, so that the steps keep their numbers.
        relay.cut_at(step, how);
        transaction();
        if (!relay.finish_cut()) break;
        relay.deliver_late_request();
        // Nothing runs recovery here, so the coordinator must clear up by itself.
        wait_until([&] { return count_prepared() == 0; });
      }
    }
    return cuts;
  }

  /// Silent coordinators lose their locks soon.
  Deployment impatient() {
    Deployment deployment = three_servers();
    deployment.suspect_after = std::chrono::milliseconds(0);
    for (StoreConfig& store : deployment.stores) store.options["lease_ms"] = "1500";
    return deployment;
  }

  static pid_t start_and_wait_for_stop(const Deployment& deployment, const std::string& mode) {
    const pid_t process = spawn({SLUICE_TEST_COORDINATOR, write_deployment(deployment), mode});
    int status = 0;
    waitpid(process, &status, WUNTRACED);
    EXPECT_TRUE(WIFSTOPPED(status));
    return process;
  }
};

struct Relayed {
  Relayed(Deployment direct, const std::vector<Server*>& servers) : deployment(std::move(direct)) {
    for (std::size_t i = 0; i < servers.size(); ++i) {
      relays.push_back(std::make_unique<Relay>(servers[i]->port()));
      deployment.stores[i].location = servers[i]->conninfo_through(relays.back()->port());
    }
  }
  Deployment deployment;
  std::vector<std::unique_ptr<Relay>> relays;
};

TEST_F(Faults, APrecommitIsOneRoundTripPerStore) {
  const Relayed relayed(three_servers(), {&first_, &second_, &log_});
  const Ledger ledger(relayed.deployment);
  for (const auto& relay : relayed.relays) relay->take_requests();

  ledger.db.transact([&](Transaction& tx) {
    ledger.ward.scan(tx);
    for (int key = 0; key < 20; ++key) ledger.ward.put(tx, key, 0);
    ledger.ward_receipts.put(tx, "receipt", 0);
    ledger.pharmacy.get(tx, 1);
  });

  const std::vector<std::string> first = relayed.relays[0]->take_requests();
  ASSERT_EQ(first.size(), 3U);  // The scan, the precommit and the commit.
  EXPECT_NE(first[1].find("PREPARE TRANSACTION"), std::string::npos);
  EXPECT_EQ(relayed.relays[1]->take_requests().size(), 3U);  // The read, the precommit and the release.
  EXPECT_EQ(relayed.relays[2]->take_requests().size(), 1U);
}

TEST_F(Faults, ATransferSurvivesACutAtEveryStep) {
  const Relayed relayed(three_servers(), {&first_, &second_, &log_});
  const Ledger ledger(relayed.deployment);
  std::size_t transfers = 0;
  int cuts = 0;
  for (const auto& relay : relayed.relays) {
    cuts += cut_at_every_step(*relay, [&] { ledger.transfer(0, 0, 1, std::to_string(transfers++)); });
  }
  EXPECT_GE(cuts, 3 * (3 + 3 + 1));
  EXPECT_EQ(audit().size(), transfers);
}

TEST_F(Faults, ASoleWriterDecidesAndCommitsInOneRoundTripThatSurvivesACut) {
  const Relayed relayed(one_server(), {&first_});
  const Ledger ledger(relayed.deployment);
  int runs = 0;
  const auto count = [&] {
    ledger.db.transact([&](Transaction& tx) { ledger.ward.put(tx, 0, ledger.ward.get(tx, 0).value_or(0) + 1); });
    ++runs;
  };
  EXPECT_GE(cut_at_every_step(*relayed.relays[0], count), 3 * 3);
  relayed.relays[0]->take_requests();
  count();
  EXPECT_EQ(relayed.relays[0]->take_requests().size(), 3U);
  first_.restart();  // The decision was committed without a flush of its own.
  EXPECT_EQ(first_.count("SELECT value FROM ward"), runs);
}

TEST_F(Faults, ASoleWriterThatWasFencedDoesNotCommit) {
  const Ledger ledger(one_server());
  const auto body = [&](Transaction& tx) {
    ledger.ward.put(tx, 0, 1);
    ledger.pharmacy.get(tx, 0);
    // Recovery has fenced it, and has yet to roll it back.
    first_.query("INSERT INTO sluice.decisions SELECT split_part(gid, ':', 3), 'abort' FROM pg_prepared_xacts");
  };
  EXPECT_THROW(ledger.db.transact(body), RolledBack);
  EXPECT_EQ(first_.count("SELECT count(*) FROM ward"), 0);
}

TEST_F(Faults, AReadOnlyStageThatLosesItsConnectionRollsTheTransactionBack) {
  const Ledger ledger(three_servers());
  const auto body = [&](Transaction& tx) {
    ledger.ward.get(tx, 0);
    ledger.pharmacy.put(tx, 0, 1);
    first_.query("SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE state = 'idle in transaction'");
  };
  EXPECT_THROW(ledger.db.transact(body), RolledBack);
  EXPECT_EQ(read(ledger.db, ledger.pharmacy, 0), std::nullopt);
}

TEST_F(Faults, ALaterStageWaitsOutARestartOfItsServer) {
  Deployment deployment = three_servers();
  deployment.outage_patience = std::chrono::milliseconds(0);
  const Ledger ledger(deployment);
  second_.crash();
  std::future<void> transfer = std::async(std::launch::async, [&] { ledger.transfer(0, 0, 5, "waited"); });
  wait_until([&] { return first_.count("SELECT count(*) FROM pg_prepared_xacts") == 1; });
  second_.restart();
  transfer.get();
  EXPECT_EQ(audit(), std::set<std::string>{"waited"});
}

TEST_F(Faults, APreparedStageSurvivesACrashOfItsServer) {
  const Ledger ledger(three_servers());
  ledger.transfer(0, 0, 5, "survived", [&] { first_.restart(); });
  wait_until([&] { return count_prepared() == 0; });
  EXPECT_EQ(audit(), std::set<std::string>{"survived"});
}

TEST_F(Faults, AWaiterFinishesWhatAKilledCoordinatorLeft) {
  const Ledger ledger(three_servers());
  const pid_t coordinator = start_and_wait_for_stop(three_servers(), "stop-after-write");
  EXPECT_EQ(count_prepared(), 1);
  kill(coordinator, SIGKILL);
  wait_for_exit(coordinator);
  ledger.transfer(0, 0, 5, "waiter");
  EXPECT_EQ(audit(), std::set<std::string>{"waiter"});
}

TEST_F(Faults, APausedCoordinatorIsFenced) {
  Deployment waiter = three_servers();
  waiter.suspect_after = std::chrono::milliseconds(0);
  const Ledger ledger(waiter);
  const pid_t coordinator = start_and_wait_for_stop(three_servers(), "stop-after-write");
  ledger.transfer(0, 0, 5, "waiter");
  kill(coordinator, SIGCONT);
  EXPECT_EQ(wait_for_exit(coordinator), kRolledBack);
  EXPECT_EQ(audit(), std::set<std::string>{"waiter"});
}

TEST_F(Faults, APausedReaderLosesItsLocksAndCannotCommit) {
  const Ledger ledger(three_servers());
  const pid_t coordinator = start_and_wait_for_stop(impatient(), "stop-after-read");
  ledger.transfer(0, 0, 5, "waiter");
  kill(coordinator, SIGCONT);
  EXPECT_EQ(wait_for_exit(coordinator), kRolledBack);
  EXPECT_EQ(audit(), std::set<std::string>{"waiter"});
}

TEST_F(Faults, ACoordinatorThatWaitsOnALaterStageKeepsShowingThatItLives) {
  const Ledger ledger(three_servers());
  ledger.transfer(0, 0, 5, "slow", [&] {
    const std::string last_beat =
        "SELECT state_change FROM pg_stat_activity JOIN pg_prepared_xacts ON pid::text = split_part(gid, ':', 5)";
    const std::string before = first_.query(last_beat).text(0, 0);
    wait_until([&] { return first_.query(last_beat).text(0, 0) != before; });
    const std::vector<InDoubt> found = recover(three_servers());
    ASSERT_EQ(found.size(), 1U);
    EXPECT_EQ(found[0].verdict, InDoubt::Verdict::kRunning);
  });
  EXPECT_EQ(audit(), std::set<std::string>{"slow"});
}

TEST_F(Faults, ConcurrentTransfersKeepTheirTotalThroughKillsRestartsCutsAndPauses) {
  const std::string deployment = write_deployment(impatient());
  std::vector<std::filesystem::path> outputs;
  const auto start = [&] {
    outputs.push_back(log_.folder() / ("receipts-" + std::to_string(outputs.size())));
    return spawn({SLUICE_TEST_COORDINATOR, deployment, "loop"}, outputs.back());
  };
  const auto acknowledged = [&] {
    std::set<std::string> all;
    for (const auto& output : outputs) {
      std::istringstream lines(read_file(output));
      for (std::string line; std::getline(lines, line);) all.insert(line);
    }
    return all;
  };
  const auto await_progress = [&] {
    const std::size_t target = acknowledged().size() + 15;
    wait_until([&] { return acknowledged().size() >= target; });
  };

  std::vector<pid_t> coordinators = {start(), start(), start(), start()};
  for (std::size_t round = 0; round < 6; ++round) {
    Server& server = round % 3 == 0 ? first_ : round % 3 == 1 ? second_ : log_;
    pid_t& victim = coordinators[round % coordinators.size()];
    await_progress();
    server.restart();
    await_progress();
    server.query("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'sluice'");
    await_progress();
    kill(victim, SIGSTOP);
    await_progress();
    kill(victim, SIGCONT);
    await_progress();
    kill(victim, SIGKILL);
    EXPECT_EQ(wait_for_exit(victim), 128 + SIGKILL);
    victim = start();
  }
  for (const pid_t coordinator : coordinators) kill(coordinator, SIGKILL);
  for (const pid_t coordinator : coordinators) EXPECT_EQ(wait_for_exit(coordinator), 128 + SIGKILL);

  for (Server* server : {&first_, &second_, &log_}) {
    wait_until(
        [&] { return server->count("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'sluice'") == 0; });
  }
  recover(three_servers());
  const std::set<std::string> committed = audit();
  for (const std::string& receipt : acknowledged()) EXPECT_EQ(committed.count(receipt), 1U) << receipt;
}

}  // namespace
}  // namespace sluice::postgres::testing
