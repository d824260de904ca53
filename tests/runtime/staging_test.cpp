// Stage points, replay, nesting and effects.
#include <gtest/gtest.h>

#include <memory>

#include "support/backend.h"
#include "support/clinic.h"
#include "support/recorder.h"

namespace sluice::testing_support {
namespace {

using Lines = Recorder::Lines;

class Staging : public testing::Test {
 protected:
  template <class Body>
  auto transact(Body body) {
    return clinic.db.transact(body);
  }

  Recorder recorder;
  const Clinic clinic{recorder.attach(memory_backend().fresh(2))};
  int runs = 0;
};

TEST_F(Staging, AStagePrecommitsBeforeTheNextIsReadAndCommitRunsBackwards) {
  transact([&](Transaction& tx) {
    clinic.notices.get(tx, 1);
    add(tx, clinic.wards, 1, 1);
    clinic.visits.put(tx, 1, 1);
    add(tx, clinic.doses, 1, 1);
  });
  EXPECT_EQ(recorder.take(),
            (Lines{"get notices", "precommit notices", "get wards", "precommit wards", "precommit visits", "get doses",
                   "precommit doses", "release notices", "decide", "commit doses", "commit visits", "commit wards"}));
}

TEST_F(Staging, AnEmptyTransactionSendsNothing) {
  EXPECT_EQ(*transact([](Transaction&) { return std::make_unique<int>(7); }), 7);
  EXPECT_EQ(recorder.take(), Lines{});
}

TEST_F(Staging, AConflictRedoesOnlyItsOwnStage) {
  recorder.refuse("doses", 3);
  transact([&](Transaction& tx) {
    ++runs;
    clinic.wards.scan(tx, 0, 10, 5);
    add(tx, clinic.wards, 1, 1);
    add(tx, clinic.doses, 1, 1);
  });
  EXPECT_EQ(runs, 4);
  EXPECT_EQ(recorder.take("wards"), (Lines{"scan wards", "get wards", "precommit wards", "commit wards"}));
  EXPECT_EQ(clinic.read(clinic.wards, 1), 1);
  EXPECT_EQ(clinic.read(clinic.doses, 1), 1);
}

TEST_F(Staging, AFailedPrecommitReleasesTheStageOnEveryStore) {
  recorder.refuse("visits");
  transact([&](Transaction& tx) {
    clinic.wards.put(tx, 1, 1);
    clinic.visits.put(tx, 1, 1);
  });
  EXPECT_EQ(recorder.take(), (Lines{"precommit wards", "precommit visits", "abort wards", "precommit wards",
                                    "precommit visits", "decide", "commit visits", "commit wards"}));
}

TEST_F(Staging, AnAccessOutOfOrderReachesNoStoreEvenIfItsErrorIsSwallowed) {
  EXPECT_ERROR(StageOrderError, "table 'wards' {Staff} is accessed after table 'doses' {Doctors}",
               transact([&](Transaction& tx) {
                 clinic.doses.put(tx, 1, 1);
                 error_from<StageOrderError>([&] { clinic.wards.get(tx, 1); });
               }));
  EXPECT_EQ(recorder.take("wards"), Lines{});
  EXPECT_EQ(clinic.read(clinic.doses, 1), 0);
}

TEST_F(Staging, AnAttemptThatSwallowedAConflictNeverCommits) {
  recorder.refuse("wards");
  transact([&](Transaction& tx) {
    clinic.wards.put(tx, 1, ++runs);
    try {
      clinic.doses.put(tx, 1, runs);
    } catch (...) {
      EXPECT_EQ(runs, 1);
    }
  });
  EXPECT_EQ(clinic.read(clinic.wards, 1), 2);
  EXPECT_EQ(clinic.read(clinic.doses, 1), 2);
}

TEST_F(Staging, ABodyThatReplaysDifferentlyIsAnError) {
  using Body = std::function<void(Transaction&, bool)>;
  const auto& wards = clinic.wards;
  const std::vector<Body> first_stages{
      [&](Transaction& tx, bool again) { wards.put(tx, 1, again ? 2 : 1); },
      [&](Transaction& tx, bool again) { wards.get(tx, again ? 2 : 1); },
      [&](Transaction& tx, bool again) { again ? (void)wards.get(tx, 1) : wards.put(tx, 1, 1); },
      [&](Transaction& tx, bool again) { (again ? clinic.visits : wards).get(tx, 1); },
      [&](Transaction& tx, bool again) { wards.scan(tx, again ? 2 : 1); },
      [&](Transaction& tx, bool again) { again ? (void)wards.scan(tx) : (void)wards.get(tx, 1); },
      [&](Transaction& tx, bool again) { again ? (void)clinic.notices.get(tx, 1) : (void)wards.get(tx, 1); },
      [&](Transaction& tx, bool again) { again ? void() : wards.put(tx, 1, 1); },
      [&](Transaction& tx, bool again) { wards.get(tx, 1), again ? wards.put(tx, 2, 1) : void(); },
      [&](Transaction& tx, bool again) { wards.get(tx, 1), again ? void() : wards.put(tx, 2, 1); },
  };
  for (const Body& first_stage : first_stages) {
    runs = 0;
    recorder.refuse("doses");
    EXPECT_ERROR(ReplayError, "tx.once", transact([&](Transaction& tx) {
                   first_stage(tx, ++runs > 1);
                   clinic.doses.put(tx, 1, 1);
                 }));
    EXPECT_EQ(recorder.take("commit "), (Lines{"precommit wards", "precommit doses"}));
  }
}

TEST_F(Staging, AReplayThatStopsShortDoesNotCommitItsFirstHalf) {
  recorder.refuse("doses");
  EXPECT_ERROR(ReplayError, "did not repeat", transact([&](Transaction& tx) {
                 clinic.wards.put(tx, 1, 1);
                 if (++runs == 1) clinic.doses.put(tx, 1, 1);
               }));
  EXPECT_EQ(clinic.read(clinic.wards, 1), 0);
}

TEST_F(Staging, OnceGivesEachCallItsOwnResultAgain) {
  int ticks = 0;
  recorder.refuse("doses", 2);
  transact([&](Transaction& tx) {
    for (const int key : {1, 2}) clinic.wards.put(tx, key, tx.once([&] { return ++ticks; }));
    if (++runs == 2) tx.once([] { return std::string("only on one path"); });
    clinic.doses.put(tx, 1, tx.once([&] { return ++ticks; }));
  });
  EXPECT_EQ(ticks, 3);
  EXPECT_EQ(clinic.read(clinic.wards, 2), 2);
  EXPECT_EQ(clinic.read(clinic.doses, 1), 3);
  EXPECT_ERROR(UsageError, "once()",
               transact([&](Transaction& tx) { tx.once([&] { return clinic.wards.get(tx, 1); }); }));
}

TEST_F(Staging, EffectsRunOnceInOrderAfterTheCommitAndOutsideIt) {
  std::vector<int> effects;
  recorder.refuse("doses");
  transact([&](Transaction& tx) {
    clinic.wards.put(tx, 1, 5);
    tx.on_commit([&] { effects.push_back(clinic.read(clinic.wards, 1)); });
    clinic.doses.put(tx, 1, 6);
    tx.on_commit([&] { effects.push_back(clinic.read(clinic.doses, 1)); });
  });
  EXPECT_ERROR(std::range_error, "no", transact([&](Transaction& tx) {
                 tx.on_commit([&] { effects.push_back(0); });
                 throw std::range_error("no");
               }));
  transact([](Transaction&) {});
  EXPECT_EQ(effects, (std::vector{5, 6}));
}

TEST_F(Staging, AnEffectThatThrowsIsNotMistakenForARollback) {
  EXPECT_ERROR(EffectError, "committed, but an on_commit effect threw: out of paper", transact([&](Transaction& tx) {
                 clinic.wards.put(tx, 1, 1);
                 tx.on_commit([] { throw std::range_error("out of paper"); });
                 tx.on_commit([&] { ++runs; });
               }));
  EXPECT_EQ(runs, 1);
  EXPECT_EQ(clinic.read(clinic.wards, 1), 1);
}

TEST_F(Staging, AnExceptionRollsBackEveryStageAndAReadOnlyOneEndsAsEver) {
  EXPECT_ERROR(std::range_error, "no", transact([&](Transaction& tx) {
                 clinic.notices.get(tx, 1);
                 clinic.wards.put(tx, 1, 1);
                 clinic.doses.put(tx, 1, 1);
                 throw std::range_error("no");
               }));
  EXPECT_EQ(recorder.take("notices"), (Lines{"get notices", "precommit notices", "release notices"}));
  EXPECT_EQ(clinic.read(clinic.wards, 1) + clinic.read(clinic.doses, 1), 0);
}

TEST_F(Staging, AnExceptionThrownOnStaleReadsIsAConflict) {
  transact([&](Transaction& tx) {
    const int ward = clinic.wards.get(tx, 1).value_or(0);
    if (++runs == 1) {
      on_another_thread([&] {
        transact([&](Transaction& other) { return add(other, clinic.wards, 1, 1) + add(other, clinic.visits, 1, 1); });
      });
    }
    if (ward != clinic.visits.get(tx, 1).value_or(0)) throw std::logic_error("the rows always agree");
  });
  EXPECT_EQ(runs, 2);
}

TEST_F(Staging, ANestedTransactionJoinsTheOuterOne) {
  recorder.refuse("doses");
  transact([&](Transaction& tx) {
    clinic.write(clinic.wards, 1, 4);
    error_from<std::range_error>([&] { transact([](Transaction&) { throw std::range_error("wrote nothing"); }); });
    clinic.doses.put(tx, 1, clinic.read(clinic.wards, 1));
  });
  EXPECT_EQ(recorder.take("wards"), (Lines{"precommit wards", "commit wards"}));
  EXPECT_EQ(clinic.read(clinic.doses, 1), 4);
}

TEST_F(Staging, HalfOfANestedTransactionNeverCommits) {
  const auto inner = [&](Transaction& tx) {
    clinic.wards.put(tx, 1, 1);
    throw std::range_error("half done");
  };
  EXPECT_ERROR(RolledBack, "nested",
               transact([&](Transaction&) { error_from<std::range_error>([&] { transact(inner); }); }));
  EXPECT_EQ(clinic.read(clinic.wards, 1), 0);
}

TEST_F(Staging, HandlesAreRefusedOutsideTheirTransaction) {
  const Clinic other(memory_backend().fresh(1));
  EXPECT_ERROR(UsageError, "two opened databases", transact([&](Transaction& tx) { other.wards.get(tx, 1); }));
  EXPECT_ERROR(UsageError, "two opened databases", transact([&](Transaction&) { other.read(other.wards, 1); }));
  Transaction* escaped = transact([&](Transaction& tx) {
    on_another_thread([&] { EXPECT_ERROR(UsageError, "thread", clinic.wards.get(tx, 1)); });
    return &tx;
  });
  EXPECT_ERROR(UsageError, "outside the body", clinic.wards.get(*escaped, 1));
}

TEST_F(Staging, ADeadlineGivesUpAndUndoesEarlierStages) {
  recorder.refuse("doses");
  const auto body = [&](Transaction& tx) { return add(tx, clinic.wards, 1, 1) + add(tx, clinic.doses, 1, 1); };
  EXPECT_ERROR(DeadlineExceeded, "deadline", clinic.db.transact(body, {std::chrono::seconds(0)}));
  recorder.refuse("doses");
  EXPECT_EQ(clinic.db.transact(body, {std::chrono::steady_clock::duration::max()}), 2);
}

TEST_F(Staging, ALargeStageReplays) {
  constexpr int kRows = 5000;
  recorder.refuse("doses");
  transact([&](Transaction& tx) {
    for (int i = 0; i < 2 * kRows; ++i) add(tx, clinic.wards, i % kRows, 1);
    clinic.doses.put(tx, 1, static_cast<int>(clinic.wards.scan(tx, 1).size()));
  });
  EXPECT_EQ(clinic.read(clinic.wards, kRows - 1), 2);
  EXPECT_EQ(clinic.read(clinic.doses, 1), kRows - 1);
}

}  // namespace
}  // namespace sluice::testing_support
