// The order of accesses within a transaction.
#include <utility>

#include "prelude.h"

// case public-after-staff: stage-order !abort-channel
SLUICE_TRANSACTION int publicAfterStaff(Patient& p) {
  p.visits++;
  return p.ward;
}

// case reads-are-ordered-too: stage-order
SLUICE_TRANSACTION int readsAreOrderedToo(Patient& p) {
  int dose = p.dose;
  int visits = p.visits;
  return dose + visits;
}

// case any-order-outside-a-transaction: clean
void anyOrderOutsideATransaction(Patient& p) {
  p.dose++;
  p.visits++;
  p.ward++;
}

// case one-stage-in-any-order: clean
SLUICE_TRANSACTION void oneStageInAnyOrder(Patient& p) {
  p.dose++;
  p.hasHiv = true;
  p.dose--;
}

// case skipped-stage: clean
SLUICE_TRANSACTION void skippedStage(Patient& p) {
  p.ward = 1;
  p.dose = 1;
}

// case back-to-first-stage: stage-order
SLUICE_TRANSACTION void backToFirstStage(Patient& p) {
  int visits = p.visits;
  p.dose = visits;
  p.visits = visits + 1;
}

// case narrow-access-on-one-path: stage-order
SLUICE_TRANSACTION void narrowAccessOnOnePath(Patient& p, bool clinical) {
  if (clinical) p.dose++;
  p.visits++;
}

// case narrow-path-returns: clean
SLUICE_TRANSACTION void narrowPathReturns(Patient& p, bool clinical) {
  if (clinical) {
    p.dose++;
    return;
  }
  p.visits++;
}

// case narrow-access-leaves-loop: clean
SLUICE_TRANSACTION void narrowAccessLeavesLoop(Patient* all, int n, int last) {
  for (int i = 0; i < n; ++i) {
    all[i].visits++;
    if (i == last) {
      all[i].dose++;
      break;
    }
  }
}

// case loop-condition-is-read-again: stage-order
SLUICE_TRANSACTION void loopConditionIsReadAgain(Patient& p) {
  for (int i = 0; i < p.visits; ++i) p.dose++;
}

// case loop-bound-read-once: clean
SLUICE_TRANSACTION void loopBoundReadOnce(Patient& p) {
  for (int i = 0, n = p.visits; i < n; ++i) p.dose++;
}

// case argument-order-is-open: stage-order
static int sum(int a, int b) { return a + b; }
SLUICE_TRANSACTION int argumentOrderIsOpen(Patient& p) { return sum(p.visits, p.dose); }

// case calls-as-operands: stage-order
static int visitsOf(Patient& p) { return p.visits; }
static int doseOf(Patient& p) { return p.dose; }
SLUICE_TRANSACTION bool callsAsOperands(Patient& p) { return visitsOf(p) < doseOf(p); }

// case operands-of-one-stage: clean
SLUICE_TRANSACTION int operandsOfOneStage(Patient& p) { return p.dose + p.hasHiv; }

// case braces-fix-the-order: clean
struct Summary {
  int visits, dose;
};
SLUICE_TRANSACTION Summary bracesFixTheOrder(Patient& p) { return Summary{p.visits, p.dose}; }

// case braces-in-the-wrong-order: stage-order
struct Backwards {
  int dose, visits;
};
SLUICE_TRANSACTION Backwards bracesInTheWrongOrder(Patient& p) { return Backwards{p.dose, p.visits}; }

// case assignment-reads-then-writes: clean
SLUICE_TRANSACTION void assignmentReadsThenWrites(Patient& p) { p.dose = p.visits; }

// case compound-assignment-reads-right-first: clean
SLUICE_TRANSACTION void compoundAssignmentReadsRightFirst(Patient& p) { p.dose += p.visits; }

// case shift-is-left-to-right: clean
SLUICE_TRANSACTION int shiftIsLeftToRight(Patient& p) { return p.visits << p.dose; }

// case conditional-arms-are-exclusive: clean
SLUICE_TRANSACTION int conditionalArmsAreExclusive(Patient& p, bool clinical) { return clinical ? p.dose : p.visits; }

// case arguments-before-body: clean
static void setDose(Patient& p, int dose) { p.dose = dose; }
SLUICE_TRANSACTION void argumentsBeforeBody(Patient& p) { setDose(p, p.visits); }

// case declassified-read-is-still-an-access: stage-order !confidentiality
SLUICE_TRANSACTION void declassifiedReadIsStillAnAccess(Patient& p) {
  p.visits = sluice::declassify<Staff>(p.dose, "published");
}

// case two-stage-helper-twice: stage-order
static void admit(Patient& p) {
  p.visits++;
  p.dose++;
}
SLUICE_TRANSACTION void twoStageHelperTwice(Patient& a, Patient& b) {
  admit(a);
  admit(b);
}

// case two-stage-helper-once: clean
static void enrol(Patient& p) {
  p.visits++;
  p.dose++;
}
SLUICE_TRANSACTION void twoStageHelperOnce(Patient& p) {
  p.ward = 1;
  enrol(p);
  p.hasHiv = false;
}

// case disorder-inside-helper: stage-order
static void discharge(Patient& p) {
  p.dose = 0;
  p.visits = 0;
}
SLUICE_TRANSACTION void disorderInsideHelper(Patient& p) { discharge(p); }

// case disordered-helper-outside-a-transaction: clean
static void wipe(Patient& p) {
  p.dose = 0;
  p.visits = 0;
}
void disorderedHelperOutsideATransaction(Patient& p) { wipe(p); }

// case recursion-repeats-stages: stage-order
static void rounds(Patient& p, int n) {
  if (n == 0) return;
  p.visits++;
  p.dose++;
  rounds(p, n - 1);
}
SLUICE_TRANSACTION void recursionRepeatsStages(Patient& p) { rounds(p, 3); }

// case recursion-descends-then-ascends: clean
static void downAndUp(Patient& p, int n) {
  if (n == 0) return;
  p.visits++;
  downAndUp(p, n - 1);
  p.dose++;
}
SLUICE_TRANSACTION void recursionDescendsThenAscends(Patient& p) { downAndUp(p, 3); }

// case nested-transaction-joins: stage-order
SLUICE_TRANSACTION static void inner(Patient& p) { p.visits++; }
SLUICE_TRANSACTION void nestedTransactionJoins(Patient& p) {
  p.dose++;
  inner(p);
}

// case nested-transaction-does-not-end-the-outer: stage-order
SLUICE_TRANSACTION static void prescribe(Patient& p) { p.dose++; }
SLUICE_TRANSACTION void nestedTransactionDoesNotEndTheOuter(Patient& p) {
  prescribe(p);
  p.visits++;
}

// case transactions-called-in-turn: clean
SLUICE_TRANSACTION static void medicate(Patient& p) { p.dose++; }
SLUICE_TRANSACTION static void greet(Patient& p) { p.visits++; }
void transactionsCalledInTurn(Patient& p) {
  medicate(p);
  greet(p);
}

// case transaction-per-round: clean
SLUICE_TRANSACTION static void round(Patient& p) {
  p.visits++;
  p.dose++;
}
void transactionPerRound(Patient* all, int n) {
  for (int i = 0; i < n; ++i) round(all[i]);
}

// case transaction-on-earlier-declaration: stage-order
SLUICE_TRANSACTION void transactionOnEarlierDeclaration(Patient& p);
void transactionOnEarlierDeclaration(Patient& p) {
  p.dose++;
  p.visits++;
}

// case transaction-method: stage-order
struct Clinic {
  Patient& patient;
  SLUICE_TRANSACTION void treat() {
    patient.dose++;
    patient.visits++;
  }
};

// case unrelated-labels: stage-order
SLUICE_PRINCIPAL(Red);
SLUICE_PRINCIPAL(Green);
SLUICE_PRINCIPAL(Blue);
SLUICE_PRINCIPAL(Grey);
SLUICE_STAGE_ORDER(RedFirst, sluice::Set<Red>, sluice::Set<Green, Grey>);
SLUICE_STAGE_ORDER(BlueLast, sluice::Set<Green>, sluice::Set<Blue>);
struct Colours {
  int red SLUICE_READERS(Red);
  int muddy SLUICE_READERS(Grey, Green);
  int green SLUICE_READERS(Green);
  int blue SLUICE_READERS(Blue);
  int grey SLUICE_READERS(Grey);
};
SLUICE_TRANSACTION void unrelatedLabels(Colours& c) {
  c.grey++;
  c.blue++;
}

// case declared-order-ignores-spelling: clean
SLUICE_TRANSACTION void declaredOrderIgnoresSpelling(Colours& c) {
  c.red++;
  c.muddy++;
}

// case order-closes-over-subsets-and-declarations: clean
SLUICE_TRANSACTION void orderClosesOverSubsetsAndDeclarations(Colours& c) {
  c.red++;
  c.blue++;
}

// case against-declared-order: stage-order
SLUICE_TRANSACTION void againstDeclaredOrder(Colours& c) {
  c.blue++;
  c.green++;
}

// case declared-order-allows-no-branch: abort-channel !stage-order
SLUICE_TRANSACTION void declaredOrderAllowsNoBranch(Colours& c) {
  if (c.green) c.blue++;
}

// case declared-order-allows-no-flow: confidentiality !stage-order
SLUICE_TRANSACTION void declaredOrderAllowsNoFlow(Colours& c) { c.blue = c.green; }
