#include "suites/crash_suite.h"

#include <sluice/recovery.h>

#include <csignal>
#include <utility>

#include "instrument/intercept.h"
#include "support/child_process.h"
#include "support/clinic.h"

namespace sluice::testing_support {
namespace {

using instrument::Message;

/// Long enough to mean "never", even on a loaded machine.
constexpr TransactOptions kUnlessStuck{std::chrono::seconds(120)};

Deployment fresh(const Backend& backend, int stores) {
  Deployment deployment = backend.fresh(stores);
  deployment.suspect_after = std::chrono::milliseconds(0);
  // With three stores the log has one to itself; with two it shares one with tables.
  deployment.decision_log = deployment.stores[stores / 2].name;
  const Clinic creates_the_tables(deployment);
  return deployment;
}

/// A read-only stage, then two that write at every store. Returns the number that all four rows now hold.
int count_everywhere(const Clinic& clinic) {
  const auto body = [&](Transaction& tx) {
    clinic.notices.get(tx, 1);
    const int ward = add(tx, clinic.wards, 1, 1);
    const int visit = add(tx, clinic.visits, 1, 1);
    const int dose = add(tx, clinic.doses, 1, 1);
    const int test = add(tx, clinic.tests, 1, 1);
    return ward == visit && visit == dose && dose == test ? ward : -1;
  };
  return clinic.db.transact(body, kUnlessStuck);
}

/// Checks that the crashed transaction is whole or absent, and has left no lock. Returns whether it is there.
bool expect_intact(const Clinic& clinic, const Deployment& deployment, int& count) {
  const int before = std::exchange(count, count_everywhere(clinic));
  EXPECT_TRUE(count == before + 1 || count == before + 2) << "from " << before << " to " << count;
  clinic.db.transact([&](Transaction& tx) { clinic.notices.put(tx, 1, count); }, kUnlessStuck);
  EXPECT_TRUE(recover(deployment, RecoveryMode::kList).empty());
  return count == before + 2;
}

/// Once armed, kills the process at the given step: around a message, or inside a store.
class Killer {
 public:
  Killer(const Backend& backend, const Deployment& deployment) {
    const auto step = [this] {
      if (--steps_left_ == 0) std::raise(SIGKILL);
    };
    if (backend.report_inner_steps) backend.report_inner_steps(step);
    const auto hook = [step](const Message& /*message*/) { step(); };
    deployment_ = instrument::intercept(deployment, {hook, hook, nullptr});
  }

  const Deployment& deployment() const { return deployment_; }
  void arm(int step) { steps_left_ = step; }

 private:
  int steps_left_ = 0;
  Deployment deployment_;
};

/// With `survivor`, another process has the stores open throughout, and so must recover as a waiter.
void kill_at_every_step(const Backend& backend, int stores, bool survivor) {
  const Deployment deployment = fresh(backend, stores);
  int count = 0;
  int kept = 0;
  int lost = 0;
  for (bool killed = true; killed && !testing::Test::HasFailure();) {
    const int step = kept + lost + 1;
    SCOPED_TRACE("killed at step " + std::to_string(step) + " on " + std::to_string(stores) + " stores");
    ChildProcess child([&](const ChildProcess::Report& report) {
      Killer killer(backend, deployment);
      const Clinic clinic(killer.deployment());
      report(count_everywhere(clinic));
      killer.arm(step);
      report(count_everywhere(clinic));
      std::raise(SIGKILL);
    });
    std::optional<Clinic> clinic;
    if (survivor) clinic.emplace(deployment);
    child.start();
    ASSERT_TRUE(child.next_report(count));
    int acknowledged = 0;
    killed = !child.next_report(acknowledged);
    ASSERT_TRUE(child.was_killed());
    if (!survivor) clinic.emplace(deployment);
    const bool there = expect_intact(*clinic, deployment, count);
    EXPECT_TRUE(there || killed) << "an acknowledged transaction was lost";
    ++(there ? kept : lost);
  }
  EXPECT_GT(lost, 10);
  EXPECT_GT(kept, 2);
}

/// A coordinator that stops just before or just after its decision: for good, or until it gets SIGUSR1. It reports
/// when it stops, and then whether it committed.
auto stop_at_decision(const Deployment& deployment, bool after, bool for_good) {
  return [=](const ChildProcess::Report& report) {
    sigset_t resume;
    sigemptyset(&resume);
    sigaddset(&resume, SIGUSR1);
    pthread_sigmask(SIG_BLOCK, &resume, nullptr);
    instrument::Hooks hooks;
    (after ? hooks.after : hooks.before) = [&](const Message& message) {
      if (message.kind != Message::Kind::kDecide) return;
      report(0);
      int received = 0;
      for_good ? std::raise(SIGKILL) : sigwait(&resume, &received);
    };
    const Clinic clinic(instrument::intercept(deployment, hooks));
    report(error_from<RolledBack>([&] { count_everywhere(clinic); }).empty() ? 1 : 0);
  };
}

}  // namespace

TEST_P(CrashSuite, KilledAtEveryStepThenReopened) {
  for (const int stores : {1, 3}) kill_at_every_step(GetParam(), stores, false);
}

TEST_P(CrashSuite, KilledAtEveryStepWhileAnotherProcessWaits) {
  for (const int stores : {1, 2}) kill_at_every_step(GetParam(), stores, true);
}

TEST_P(CrashSuite, RecoveryKilledAtEveryStep) {
  const Deployment deployment = fresh(GetParam(), 2);
  int count = 0;
  for (const bool decided : {false, true}) {
    int step = 0;
    for (bool killed = true; killed && !HasFailure();) {
      SCOPED_TRACE("recovery killed at step " + std::to_string(++step) + (decided ? " after" : " before") +
                   " deciding");
      ChildProcess coordinator(stop_at_decision(deployment, decided, true));
      coordinator.start();
      ASSERT_TRUE(coordinator.was_killed());
      ChildProcess recovery([&](const ChildProcess::Report& /*report*/) {
        Killer killer(GetParam(), deployment);
        killer.arm(step);
        recover(killer.deployment(), RecoveryMode::kForce);
      });
      recovery.start();
      killed = recovery.was_killed();
      EXPECT_EQ(expect_intact(Clinic(deployment), deployment, count), decided);
    }
    EXPECT_GT(step, 8);
  }
}

TEST_P(CrashSuite, RecoveryIsSafeAgainstACoordinatorThatIsMerelySlow) {
  const Deployment deployment = fresh(GetParam(), 2);
  int count = 0;
  for (const bool decided : {false, true}) {
    ChildProcess coordinator(stop_at_decision(deployment, decided, false));
    coordinator.start();
    int committed = 0;
    ASSERT_TRUE(coordinator.next_report(committed));
    const std::vector<InDoubt> doubts = recover(deployment, RecoveryMode::kForce);
    ASSERT_FALSE(doubts.empty());
    for (const InDoubt& doubt : doubts) {
      EXPECT_TRUE(doubt.finished);
      EXPECT_EQ(doubt.verdict, decided ? InDoubt::Verdict::kCommit : InDoubt::Verdict::kRollBack);
    }
    coordinator.signal(SIGUSR1);
    ASSERT_TRUE(coordinator.next_report(committed));
    EXPECT_FALSE(coordinator.was_killed());
    EXPECT_EQ(committed == 1, decided);
    EXPECT_EQ(expect_intact(Clinic(deployment), deployment, count), decided);
  }
}

}  // namespace sluice::testing_support
