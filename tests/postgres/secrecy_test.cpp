// What a first stage's server hears must not depend on a later stage.
#include <algorithm>
#include <cctype>
#include <sstream>

#include "cluster.h"

namespace sluice::postgres::testing {
namespace {

enum class Later { kAbsent, kReads, kWrites, kGoesStale, kIsLocked, kLosesItsServer };

class Secrecy : public ClusterTest, public ::testing::WithParamInterface<bool> {
 protected:
  /// Blanks the part of each gid that is random, keeping its separators.
  static std::string without_ids(std::string log) {
    for (auto at = log.find("'sluice1:"); at != std::string::npos; at = log.find("'sluice1:", at + 1)) {
      const auto first = log.begin() + static_cast<std::ptrdiff_t>(log.find(':', at));
      const auto last = std::find(first, log.end(), '\'');
      log.erase(std::remove_if(first, last, [](unsigned char c) { return std::isxdigit(c) != 0; }), last);
    }
    return log;
  }

  /// The statements, with their parameters, that the first server logs for one transaction.
  std::string first_servers_log(Later later, Protocol protocol = Protocol::kStaged) {
    reset();
    Deployment deployment = three_servers();
    deployment.protocol = protocol;
    deployment.stores[0].location += " options='-c log_statement=all'";
    const Ledger ledger(deployment);
    ledger.transfer(1, 1, 1, "setup");
    Connection rival = second_.connect();
    if (later == Later::kIsLocked) rival.run_all({{"BEGIN"}, {"SELECT FROM pharmacy FOR UPDATE"}});

    const std::size_t start = first_.log().size();
    int attempts = 0;
    ledger.db.transact([&](Transaction& tx) {
      ++attempts;
      ledger.ward.get(tx, 1);
      ledger.ward.get(tx, 2);
      ledger.ward_receipts.scan(tx);
      if (GetParam()) ledger.ward.put(tx, 3, 3);
      if (later == Later::kAbsent) return;
      if (later == Later::kLosesItsServer && attempts == 3) second_.restart();
      const int balance = *ledger.pharmacy.get(tx, 1);
      if (later != Later::kReads) ledger.pharmacy.put(tx, 1, balance + 1);
      if (later == Later::kGoesStale && attempts < 3) rival.run({"UPDATE pharmacy SET value = value + 1"});
      if (later == Later::kIsLocked && attempts == 3) rival.run({"ROLLBACK"});
      if (later == Later::kLosesItsServer && attempts == 1) second_.crash();
    });
    if (later >= Later::kGoesStale) {
      EXPECT_GE(attempts, 3);
    }
    return only_statements(without_ids(first_.log().substr(start)));
  }

  /// Leaves out what the server says of its own housekeeping.
  static std::string only_statements(const std::string& log) {
    std::istringstream lines(log);
    std::string kept;
    for (std::string line; std::getline(lines, line);) {
      if (line.rfind("LOG:  checkpoint", 0) != 0) kept += line + "\n";
    }
    return kept;
  }
};

TEST_P(Secrecy, TheFirstServerLogsTheSameWhateverALaterStageDoes) {
  const std::string alone = first_servers_log(Later::kAbsent);
  EXPECT_NE(alone.find("FOR SHARE NOWAIT"), std::string::npos) << alone;
  EXPECT_EQ(alone.find("COMMIT PREPARED") != std::string::npos, GetParam()) << alone;
  for (const Later later :
       {Later::kReads, Later::kWrites, Later::kGoesStale, Later::kIsLocked, Later::kLosesItsServer}) {
    EXPECT_EQ(first_servers_log(later), alone) << "case " << static_cast<int>(later);
  }
}

TEST_P(Secrecy, UnderPlainTwoPhaseCommitItSeesTheLaterConflicts) {
  EXPECT_NE(first_servers_log(Later::kGoesStale, Protocol::kTwoPhase),
            first_servers_log(Later::kWrites, Protocol::kTwoPhase));
}

INSTANTIATE_TEST_SUITE_P(FirstStage, Secrecy, ::testing::Bool(),
                         [](const auto& writes) { return writes.param ? "Writes" : "OnlyReads"; });

}  // namespace
}  // namespace sluice::postgres::testing
