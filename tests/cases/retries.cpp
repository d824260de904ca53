// Effects that a retry repeats, and effects deferred past the commit.
#include <stdexcept>
#include <vector>

#include "transactions.h"

// case output-inside-a-narrower-stage: retry-effect
void outputInsideANarrowerStage(Patient& p) {
  transact([&] {
    p.dose++;
    tellStaff(1);
  });
}

// case output-within-its-stage: clean
void outputWithinItsStage(Patient& p) {
  transact([&] {
    tellStaff(p.visits);
    p.visits++;
  });
}

// case narrow-output-before-every-stage: clean
void narrowOutputBeforeEveryStage(Patient& p) {
  transact([&] {
    tellDoctors(1);
    p.visits++;
    p.dose++;
  });
}

// case output-without-any-stage: clean
void outputWithoutAnyStage() {
  transact([] { tellStaff(1); });
}

// case function-form-is-not-retried: clean
SLUICE_TRANSACTION void functionFormIsNotRetried(Patient& p) {
  tellStaff(p.visits);
  p.dose++;
}

// case guard-form-is-not-retried: clean
void guardFormIsNotRetried(Patient& p) {
  Work work;
  tellStaff(p.visits);
  p.dose++;
  work.commit();
}

// case output-in-helper: retry-effect
static void announce() { tellStaff(1); }
void outputInHelper(Patient& p) {
  transact([&] {
    announce();
    p.dose++;
  });
}

// case function-form-inside-retried-body: retry-effect
SLUICE_TRANSACTION static void treat(Patient& p) {
  tellStaff(1);
  p.dose++;
}
void functionFormInsideRetriedBody(Patient& p) {
  transact([&] { treat(p); });
}

// case output-on-a-path-without-the-stage: clean
void outputOnAPathWithoutTheStage(Patient& p, bool clinical) {
  transact([&] {
    if (clinical)
      p.dose++;
    else
      tellStaff(p.visits);
  });
}

// case outputs-around-the-transaction: clean
void outputsAroundTheTransaction(Patient& p) {
  tellStaff(1);
  transact([&] { p.dose++; });
  tellStaff(2);
}

// case bodiless-runner: retry-effect
void bodilessRunner(StagedRecords& db) {
  retrying([&] {
    tellStaff(1);
    db.setDose(1, 1);
  });
}

// case body-in-a-variable: stage-order
void bodyInAVariable(Patient& p) {
  auto body = [&] {
    p.dose++;
    p.visits++;
  };
  retrying(body);
}

// case body-is-a-function-object: stage-order
struct Treatment {
  Patient& patient;
  void operator()() const {
    patient.dose++;
    patient.visits++;
  }
};
void bodyIsAFunctionObject(Patient& p) { transact(Treatment{p}); }

// case body-passed-on: stage-order
template <class Body>
void logged(Body body) {
  transact(body);
}
void bodyPassedOn(Patient& p) {
  logged([&] {
    p.dose++;
    p.visits++;
  });
}

// case result-of-the-body: confidentiality
template <class Body>
int compute(Body body SLUICE_TRANSACTION) {
  return body();
}
void resultOfTheBody(Patient& p) {
  tellStaff(compute([&] { return p.dose; }));
}

// case open-result-of-the-body: clean
void openResultOfTheBody(Patient& p) {
  tellStaff(compute([&] {
    int visits = p.visits;
    p.dose++;
    return visits;
  }));
}

// case assigned-state-does-not-accumulate: clean
void assignedStateDoesNotAccumulate(Patient& p) {
  int visits = 0;
  transact([&] {
    visits = p.visits;
    p.dose++;
  });
  tellStaff(visits);
}

// case appended-state-accumulates: confidentiality
void appendedStateAccumulates(Patient& p) {
  std::vector<int> seen;
  transact([&] {
    seen.push_back(p.visits);
    p.dose++;
  });
  tellStaff(seen.size());
}

// case state-reset-by-each-attempt: clean
void stateResetByEachAttempt(Patient& p) {
  int sum = 0;
  transact([&] {
    sum = 0;
    sum += p.visits;
    p.dose++;
  });
  tellStaff(sum);
}

// case state-inside-the-body: clean
void stateInsideTheBody(Patient& p) {
  transact([&] {
    int count = 0;
    ++count;
    p.visits = count;
    p.dose++;
  });
}

// case attempts-told-to-the-stage: clean
void attemptsToldToTheStage(Patient& p) {
  int attempts = 0;
  transact([&] {
    ++attempts;
    p.visits++;
    p.dose++;
  });
  tellDoctors(attempts);
}

// case attempts-in-a-global: confidentiality
static int attemptsSoFar;
void attemptsInAGlobal(Patient& p) {
  transact([&] {
    attemptsSoFar += 1;
    p.dose++;
  });
  tellStaff(attemptsSoFar);
}

// case attempts-decide-an-access: abort-channel
void attemptsDecideAnAccess(Patient& p) {
  int attempts = 0;
  transact([&] {
    ++attempts;
    p.dose++;
  });
  if (attempts > 1) p.visits++;
}

// case staged-call-in-destructor: retry-effect
struct Flush {
  StagedRecords& db;
  ~Flush() { db.setDose(1, 0); }
};
void stagedCallInDestructor(StagedRecords& db) {
  transact([&] { Flush flush{db}; });
}

// case staged-call-in-noexcept-function: retry-effect
static int quietDose(StagedRecords& db) noexcept { return db.dose(1); }
void stagedCallInNoexceptFunction(StagedRecords& db) {
  transact([&] { tellDoctors(quietDose(db)); });
}

// case staged-call-under-catch-all: retry-effect
void stagedCallUnderCatchAll(StagedRecords& db) {
  transact([&] {
    try {
      db.setDose(1, 0);
    } catch (...) {
    }
  });
}

// case catch-all-that-rethrows: clean
void catchAllThatRethrows(StagedRecords& db) {
  transact([&] {
    try {
      db.setDose(1, 0);
    } catch (...) {
      throw;
    }
  });
}

// case handler-of-one-type: clean
void handlerOfOneType(StagedRecords& db) {
  transact([&] {
    try {
      db.setDose(1, 0);
    } catch (const std::out_of_range&) {
    }
  });
}

// case catch-all-around-the-transaction: clean
void catchAllAroundTheTransaction(StagedRecords& db) {
  try {
    transact([&] { db.setDose(1, 0); });
  } catch (...) {
  }
}

// case noexcept-around-the-transaction: clean
void noexceptAroundTheTransaction(StagedRecords& db) noexcept {
  transact([&] { db.setDose(1, 0); });
}

// case deferred-access-is-outside: clean
void deferredAccessIsOutside(Patient& p) {
  transact([&] {
    p.dose++;
    afterCommit([&] { p.visits++; });
  });
}

// case deferred-body-is-no-transaction: clean
void deferredBodyIsNoTransaction(Patient& p) {
  transact([&] {
    afterCommit([&] {
      p.dose++;
      p.visits++;
    });
  });
}

// case deferred-under-secret: confidentiality
void deferredUnderSecret(Patient& p) {
  transact([&] {
    if (p.hasHiv) afterCommit([] { tellStaff(1); });
  });
}

// case deferred-access-under-secret: abort-channel
void deferredAccessUnderSecret(Patient& p) {
  transact([&] {
    if (p.hasHiv) afterCommit([&] { p.visits++; });
  });
}

// case deferred-to-those-who-know: clean
void deferredToThoseWhoKnow(Patient& p) {
  transact([&] {
    std::string address = p.address;
    if (p.hasHiv) afterCommit([address] { tellDoctors(address); });
  });
}

// case deferred-captures-a-secret: confidentiality
void deferredCapturesASecret(Patient& p) {
  transact([&] { afterCommit([dose = p.dose] { tellStaff(dose); }); });
}

// case deferred-sees-later-write: confidentiality
void deferredSeesLaterWrite(Patient& p) {
  int value = 0;
  transact([&] {
    afterCommit([&] { tellStaff(value); });
    value = p.dose;
  });
}

// case deferred-with-public-throw: clean
void deferredWithPublicThrow(Patient& p, bool bad) {
  transact([&] {
    afterCommit([] { tellStaff(1); });
    p.dose++;
    if (bad) throw std::runtime_error("refer");
  });
}

// case deferred-with-skipped-commit: confidentiality
void deferredWithSkippedCommit(Patient& p) {
  Work work;
  afterCommit([] { tellStaff(1); });
  if (p.hasHiv) return;
  work.commit();
}

// case deferred-in-helper: confidentiality
static void notifyLater() {
  afterCommit([] { tellStaff(1); });
}
void deferredInHelper(Patient& p) {
  transact([&] {
    notifyLater();
    if (p.hasHiv) throw std::runtime_error("refer");
  });
}

// case once-is-not-repeated: clean
void onceIsNotRepeated(Patient& p) {
  int tickets = 0;
  transact([&] {
    p.visits = once([&] { return ++tickets; });
    p.dose++;
  });
  tellStaff(tickets);
}

// case once-passes-its-result-on: confidentiality
void oncePassesItsResultOn(Patient& p, int dose SLUICE_READERS(Doctors)) {
  transact([&] { p.visits = once([&] { return dose; }); });
}
