// Stores and decision logs that lose requests and replies.
#include <gtest/gtest.h>
#include <sluice/recovery.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "instrument/intercept.h"
#include "support/backend.h"
#include "support/clinic.h"

namespace sluice::testing_support {
namespace {

using Kind = instrument::Message::Kind;

/// Time passes only by backing off.
class VirtualTime : public Environment {
 public:
  std::chrono::steady_clock::time_point now() override {
    return std::chrono::steady_clock::time_point(std::chrono::microseconds(elapsed_));
  }
  void back_off(std::chrono::microseconds limit) override {
    elapsed_ += limit.count();
    std::this_thread::yield();
  }

 private:
  std::atomic<std::int64_t> elapsed_{0};
};

/// Loses the next `left` messages of one kind to one store.
struct Fault {
  void set(const char* at_store, Kind of_kind, int times) {
    store = at_store;
    kind = of_kind;
    left = times;
  }
  void strike(const instrument::Message& message) {
    if (left <= 0 || message.kind != kind || message.store != store.load()) return;
    --left;
    throw Unavailable("the line is down");
  }

  std::atomic<const char*> store{""};
  std::atomic<Kind> kind{Kind::kGet};
  std::atomic<int> left{0};
};

constexpr int kForEver = 1 << 30;

class Outage : public testing::Test {
 protected:
  Deployment faulty() {
    Deployment deployment = memory_backend().fresh(3);
    deployment.decision_log = "store1";
    deployment.environment = std::make_shared<VirtualTime>();
    instrument::Hooks hooks;
    hooks.before = [this](const instrument::Message& message) {
      if (message.store == "store0" && message.kind != Kind::kListPrepared) ++first_stage_messages;
      requests.strike(message);
      more_requests.strike(message);
    };
    hooks.after = [this](const instrument::Message& message) { replies.strike(message); };
    return instrument::intercept(deployment, hooks);
  }

  /// The first stage is at store0 and the second at store2. Returns the sum of the two counters.
  int count() {
    return clinic.db.transact([&](Transaction& tx) {
      const int ward = add(tx, clinic.wards, 1, 1);
      return ward + add(tx, clinic.tests, 1, 1);
    });
  }

  Fault requests;
  Fault more_requests;
  Fault replies;
  std::atomic<int> first_stage_messages{0};
  const Deployment deployment = faulty();
  const Clinic clinic{deployment};
};

TEST_F(Outage, ALaterStageWaitsAsLongAsItTakesAndTheFirstStageSeesNothingOfIt) {
  first_stage_messages = 0;
  EXPECT_EQ(count(), 2);
  const int undisturbed = first_stage_messages.exchange(0);
  requests.set("store2", Kind::kGet, 500);
  replies.set("store2", Kind::kPrecommit, 3);
  EXPECT_EQ(count(), 4);
  EXPECT_EQ(first_stage_messages, undisturbed);
  EXPECT_GT(deployment.environment->now().time_since_epoch(), 5 * deployment.outage_patience);
}

TEST_F(Outage, AFirstStageGivesUpAfterItsPatience) {
  requests.set("store0", Kind::kGet, 3);
  EXPECT_EQ(count(), 2);
  requests.set("store0", Kind::kGet, kForEver);
  EXPECT_ERROR(Unavailable, "the line is down", count());
}

TEST_F(Outage, APrepareWhoseReplyWasLostIsNeverCommitted) {
  replies.set("store2", Kind::kPrecommit, 1);
  requests.set("store2", Kind::kResolve, kForEver);
  int attempts = 0;
  clinic.db.transact([&](Transaction& tx) {
    clinic.wards.put(tx, 1, 1);
    clinic.tests.put(tx, ++attempts, 1);
    // Keeps the decision in the log.
    more_requests.set("store2", Kind::kFinish, 1);
  });
  std::vector<InDoubt::Verdict> verdicts;
  for (const InDoubt& doubt : recover(deployment, RecoveryMode::kList)) verdicts.push_back(doubt.verdict);
  std::sort(verdicts.begin(), verdicts.end());
  EXPECT_EQ(verdicts, (std::vector{InDoubt::Verdict::kCommit, InDoubt::Verdict::kRollBack}));
  requests.left = 0;
  EXPECT_EQ(clinic.read(clinic.tests, 1), 0);
  EXPECT_EQ(clinic.read(clinic.tests, 2), 1);
}

TEST_F(Outage, AReadOnlyStageThatMayHaveLostItsLocksRollsBack) {
  replies.set("store0", Kind::kRelease, 1);
  EXPECT_ERROR(RolledBack, "lost", clinic.db.transact([&](Transaction& tx) {
    clinic.tests.put(tx, 1, clinic.wards.get(tx, 1).value_or(7));
  }));
  EXPECT_EQ(clinic.read(clinic.tests, 1), 0);
}

TEST_F(Outage, ALostDecisionIsAskedForAgain) {
  requests.set("store1", Kind::kDecide, 2);
  replies.set("store1", Kind::kDecide, 2);
  EXPECT_EQ(count(), 2);
  EXPECT_EQ(count(), 4);
}

TEST_F(Outage, AnUnknownOutcomeIsNotRetriedAndEndsAsTheLogSays) {
  requests.set("store1", Kind::kDecide, kForEver);
  EXPECT_ERROR(OutcomeUnknown, "may or may not have committed", count());
  requests.left = 0;
  EXPECT_EQ(count(), 2);

  replies.set("store1", Kind::kDecide, kForEver);
  EXPECT_ERROR(OutcomeUnknown, "the line is down", count());
  replies.left = 0;
  EXPECT_EQ(count(), 6);
}

TEST_F(Outage, ACommitThatCannotBeDeliveredIsFinishedInTheBackground) {
  requests.set("store2", Kind::kFinish, 1);
  more_requests.set("store2", Kind::kResolve, 2);
  EXPECT_EQ(count(), 2);
  while (!recover(deployment, RecoveryMode::kList).empty()) std::this_thread::yield();
  EXPECT_EQ(count(), 4);
}

TEST_F(Outage, RecoveryLeavesALiveCoordinatorAndAnotherLogsTransactionsAlone) {
  Deployment foreign = deployment;
  foreign.decision_log = "store2";
  clinic.db.transact([&](Transaction& tx) {
    clinic.wards.put(tx, 1, 1);
    clinic.tests.get(tx, 1);
    EXPECT_EQ(recover(deployment).at(0).verdict, InDoubt::Verdict::kRunning);
    EXPECT_EQ(recover(foreign, RecoveryMode::kForce).at(0).verdict, InDoubt::Verdict::kForeign);
  });
  EXPECT_EQ(clinic.read(clinic.wards, 1), 1);
}

}  // namespace
}  // namespace sluice::testing_support
