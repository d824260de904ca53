// Each form of transaction, and what may decide its commit.
#include <stdexcept>
#include <vector>

#include "transactions.h"

// case guard-opens-a-transaction: stage-order
void guardOpensATransaction(Patient& p) {
  Work work;
  p.dose++;
  p.visits++;
  work.commit();
}

// case before-the-guard: clean
void beforeTheGuard(Patient& p) {
  p.dose++;
  Work work;
  p.visits++;
  work.commit();
}

// case after-the-commit: clean
void afterTheCommit(Patient& p) {
  Work work;
  p.dose++;
  work.commit();
  p.visits++;
}

// case after-the-scope: clean
void afterTheScope(Patient& p) {
  {
    Work work;
    tellDoctors(p.dose);
  }
  p.visits++;
}

// case guard-per-round: clean
void guardPerRound(std::vector<Patient>& all) {
  for (Patient& p : all) {
    Work work;
    p.visits++;
    p.dose++;
    work.commit();
  }
}

// case nested-guard-joins: stage-order
void nestedGuardJoins(Patient& p) {
  Work outer;
  {
    Work inner;
    p.dose++;
    inner.commit();
  }
  p.visits++;
  outer.commit();
}

// case commit-in-helper: clean
static void finish(Work& work) { work.commit(); }
void commitInHelper(Patient& p) {
  Work work;
  p.dose++;
  finish(work);
  p.visits++;
}

// case secret-abort: rollback
void secretAbort(Patient& p) {
  Work work;
  p.visits++;
  if (p.hasHiv)
    work.abort();
  else
    work.commit();
}

// case secret-commit: rollback
void secretCommit(Patient& p) {
  Work work;
  p.visits++;
  if (p.hasHiv) work.commit();
}

// case public-abort: clean
void publicAbort(Patient& p, bool dryRun) {
  Work work;
  p.visits++;
  p.dose++;
  if (dryRun)
    work.abort();
  else
    work.commit();
}

// case secret-abort-of-secret-write: clean
void secretAbortOfSecretWrite(Patient& p) {
  Work work;
  p.dose++;
  if (p.hasHiv) return;
  work.commit();
}

// case commit-on-both-branches: clean
void commitOnBothBranches(Patient& p) {
  Work work;
  p.visits++;
  if (p.hasHiv) {
    p.dose++;
    work.commit();
    return;
  }
  work.commit();
}

// case throw-after-the-commit: clean
void throwAfterTheCommit(Patient& p) {
  Work work;
  p.visits++;
  work.commit();
  if (p.hasHiv) throw std::runtime_error("refer");
}

// case throw-past-the-guard: rollback
void throwPastTheGuard(Patient& p) {
  try {
    Work work;
    p.visits++;
    if (p.hasHiv) throw std::runtime_error("refer");
    work.commit();
  } catch (const std::exception&) {
  }
}

// case begin-opens-a-transaction: stage-order
void beginOpensATransaction(Patient& p, Connection& db) {
  db.begin();
  p.dose++;
  p.visits++;
  db.commit();
}

// case begin-twice-in-turn: clean
void beginTwiceInTurn(Patient& p, Connection& db) {
  db.begin();
  p.dose++;
  db.commit();
  db.begin();
  p.visits++;
  db.commit();
}

// case rollback-ends-the-transaction: clean
void rollbackEndsTheTransaction(Patient& p, Connection& db) {
  db.begin();
  p.dose++;
  db.rollback();
  p.visits++;
}

// case begin-in-helper: stage-order
static void open(Connection& db) { db.begin(); }
void beginInHelper(Patient& p, Connection& db) {
  open(db);
  p.dose++;
  p.visits++;
  db.commit();
}

// case secret-rollback-call: rollback
void secretRollbackCall(Patient& p, Connection& db) {
  db.begin();
  p.visits++;
  if (p.hasHiv)
    db.rollback();
  else
    db.commit();
}

// case rollback-in-handler: rollback
void rollbackInHandler(Patient& p, Connection& db) {
  db.begin();
  try {
    p.visits++;
    if (p.hasHiv) throw std::runtime_error("refer");
    db.commit();
  } catch (...) {
    db.rollback();
  }
}

// case return-commits: clean
SLUICE_TRANSACTION void returnCommits(Patient& p) {
  p.visits++;
  if (p.hasHiv) return;
  p.dose = 0;
}

// case throw-caught-inside: clean
SLUICE_TRANSACTION void throwCaughtInside(Patient& p) {
  p.visits++;
  try {
    if (p.hasHiv) throw std::runtime_error("refer");
  } catch (const std::runtime_error&) {
    p.dose = 0;
  }
}

// case throw-from-helper: rollback
static void screen(Patient& p) {
  if (p.hasHiv) throw std::runtime_error("refer");
}
SLUICE_TRANSACTION void throwFromHelper(Patient& p) {
  p.visits++;
  screen(p);
}

// case write-in-helper: rollback
static void checkIn(Patient& p) { p.visits++; }
SLUICE_TRANSACTION void writeInHelper(Patient& p) {
  checkIn(p);
  if (p.hasHiv) throw std::runtime_error("refer");
}

// case throw-on-what-the-writers-know: clean
SLUICE_TRANSACTION void throwOnWhatTheWritersKnow(Patient& p) {
  p.visits++;
  if (p.visits > 9) throw std::runtime_error("refer");
  p.dose++;
}

// case earliest-write-counts: rollback
SLUICE_TRANSACTION void earliestWriteCounts(Patient& p) {
  p.ward = 1;
  p.visits++;
  if (p.visits > 9) throw std::runtime_error("refer");
}

// case write-on-the-other-path: clean
SLUICE_TRANSACTION void writeOnTheOtherPath(Patient& p, bool clinical) {
  if (clinical) {
    if (p.hasHiv) throw std::runtime_error("refer");
  } else {
    p.visits++;
  }
}

// case throw-from-retried-body: rollback
void throwFromRetriedBody(Patient& p) {
  transact([&] {
    p.visits++;
    if (p.hasHiv) throw std::runtime_error("refer");
  });
}

// case throw-without-a-transaction: clean
void throwWithoutATransaction(Patient& p) {
  p.visits++;
  if (p.hasHiv) throw std::runtime_error("refer");
}

// case own-bodiless-function-may-throw: rollback
void validate(int dose);
SLUICE_TRANSACTION void ownBodilessFunctionMayThrow(Patient& p) {
  p.visits++;
  validate(p.dose);
}

// case own-noexcept-function: clean
void record(int dose) noexcept;
SLUICE_TRANSACTION void ownNoexceptFunction(Patient& p) {
  p.visits++;
  record(p.dose);
}

// case own-bodiless-function-on-public-arguments: clean
SLUICE_TRANSACTION void ownBodilessFunctionOnPublicArguments(Patient& p, int id) {
  p.visits++;
  validate(id);
  p.dose++;
}

// case library-function-does-not-throw: clean
SLUICE_TRANSACTION void libraryFunctionDoesNotThrow(Patient& p) {
  p.visits++;
  tellDoctors(std::to_string(p.dose) + " mg");
}

// case at-undoes-a-write: rollback
SLUICE_TRANSACTION void atUndoesAWrite(Patient& p, const std::vector<int>& table) {
  p.visits++;
  p.dose = table.at(p.dose);
}

// case plain-load-may-throw: rollback
SLUICE_TRANSACTION void plainLoadMayThrow(PlainRecords& db, int id) {
  db.setVisits(id, 1);
  tellDoctors(db.dose(id));
}

// case plain-load-after-field-write: rollback
SLUICE_TRANSACTION void plainLoadAfterFieldWrite(PlainRecords& db, Patient& p) {
  p.visits++;
  tellDoctors(db.dose(1));
}

// case plain-reads-then-one-write: clean
SLUICE_TRANSACTION void plainReadsThenOneWrite(PlainRecords& db, int id) {
  int visits = db.visits(id);
  db.setDose(id, visits);
}

// case plain-writes-of-one-label: clean
void plainWritesOfOneLabel(PlainRecords& db, int id) {
  Work work;
  db.setVisits(id, db.visits(id) + 1);
  db.setVisits(id + 1, 0);
  work.commit();
}

// case plain-writes-in-two-transactions: clean
void plainWritesInTwoTransactions(PlainRecords& db, int id) {
  transact([&] { db.setVisits(id, 1); });
  transact([&] { db.setDose(id, 1); });
}

// case staged-load-does-not-throw: clean
SLUICE_TRANSACTION void stagedLoadDoesNotThrow(StagedRecords& db, int id) {
  db.setVisits(id, 1);
  tellDoctors(db.dose(id));
}

// case transaction-under-secret: abort-channel
void transactionUnderSecret(Patient& p) {
  if (p.hasHiv) transact([&] { p.visits++; });
}

// case secret-from-earlier-transaction: abort-channel
void secretFromEarlierTransaction(Patient& p) {
  bool positive = false;
  transact([&] { positive = p.hasHiv; });
  transact([&] {
    if (positive) p.visits++;
  });
}
