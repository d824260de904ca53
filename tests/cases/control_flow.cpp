// What decides whether a point is reached, and where it stops deciding.
#include <cassert>
#include <cstdlib>

#include "prelude.h"

// case else-branch: abort-channel
void elseBranch(Patient& p) {
  if (p.hasHiv)
    p.dose = 1;
  else
    p.visits = 1;
}

// case wider-condition-narrower-access: clean
SLUICE_TRANSACTION void widerConditionNarrowerAccess(Patient& p) {
  if (p.visits > 3) p.dose = 1;
}

// case if-with-initialiser: abort-channel
void ifWithInitialiser(Patient& p) {
  if (int dose = p.dose; dose > 2) p.visits++;
}

// case initialiser-is-not-the-condition: clean
void initialiserIsNotTheCondition(Patient& p, bool urgent) {
  if (int dose = p.dose; urgent) {
    tellDoctors(dose);
    p.visits++;
  }
}

// case condition-variable: abort-channel
void conditionVariable(Patient& p) {
  if (int dose = p.dose) p.visits++;
}

// case or-skips-right-operand: abort-channel
bool orSkipsRightOperand(Patient& p) { return p.hasHiv || p.visits > 0; }

// case left-operand-always-runs: clean
SLUICE_TRANSACTION bool leftOperandAlwaysRuns(Patient& p) { return p.visits > 0 && p.hasHiv; }

// case bitwise-and-does-not-branch: clean
bool bitwiseAndDoesNotBranch(Patient& p) { return p.hasHiv & (p.visits > 0); }

// case short-circuit-value: confidentiality
void shortCircuitValue(Patient& p, bool open) { tellStaff(p.hasHiv && open); }

// case conditional-of-constants: confidentiality
void conditionalOfConstants(Patient& p) { tellStaff(p.hasHiv ? 1 : 2); }

// case conditional-chooses-target: confidentiality
void conditionalChoosesTarget(Patient& p) {
  int yes = 0, no = 0;
  (p.hasHiv ? yes : no) = 1;
  tellStaff(no);
}

// case comma-drops-left-value: clean
void commaDropsLeftValue(Patient& p) { tellStaff((p.dose++, 3)); }

// case comma-orders-stages: clean
SLUICE_TRANSACTION void commaOrdersStages(Patient& p) { p.visits++, p.dose++; }

// case while-on-secret: abort-channel
void whileOnSecret(Patient& p) {
  while (p.dose-- > 0) p.visits++;
}

// case after-secret-loop: clean
void afterSecretLoop(Patient& p) {
  while (p.dose > 0) p.dose--;
  tellStaff(p.visits);
}

// case secret-loop-counter: confidentiality
void secretLoopCounter(Patient& p) {
  int i = 0;
  while (i < p.dose) ++i;
  tellStaff(i);
}

// case do-while-repeats-body: abort-channel
void doWhileRepeatsBody(Patient& p) {
  do {
    p.visits++;
  } while (p.hasHiv);
}

// case do-while-false-runs-once: clean
SLUICE_TRANSACTION void doWhileFalseRunsOnce(Patient& p) {
  do {
    p.visits++;
    p.dose++;
  } while (false);
}

// case break-decides-later-rounds: abort-channel
void breakDecidesLaterRounds(Patient* all, int n) {
  for (int i = 0; i < n; ++i) {
    all[i].visits++;
    if (all[i].hasHiv) break;
  }
}

// case after-secret-break: clean
void afterSecretBreak(Patient* all, int n) {
  for (int i = 0; i < n; ++i)
    if (all[i].hasHiv) break;
  tellStaff(n);
}

// case continue-skips-rest: abort-channel
void continueSkipsRest(Patient* all, int n) {
  for (int i = 0; i < n; ++i) {
    if (all[i].hasHiv) continue;
    all[i].visits++;
  }
}

// case continue-leaves-next-round-alone: clean
void continueLeavesNextRoundAlone(Patient* all, int n) {
  for (int i = 0; i < n; ++i) {
    all[i].visits++;
    if (!all[i].hasHiv) continue;
    all[i].dose++;
  }
}

// case inner-break-leaves-outer-loop-alone: clean
void innerBreakLeavesOuterLoopAlone(Patient* all, int n) {
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < 9; ++j)
      if (all[i].dose == j) break;
    all[i].visits++;
  }
}

// case return-from-loop: abort-channel
int returnFromLoop(Patient* all, int n) {
  for (int i = 0; i < n; ++i)
    if (all[i].hasHiv) return 0;
  return all[0].visits;
}

// case value-carried-round-loop: confidentiality
void valueCarriedRoundLoop(Patient& p, int n) {
  int older = 0, newer = 0;
  for (int i = 0; i < n; ++i) {
    tellStaff(older);
    older = newer;
    newer = p.dose;
  }
}

// case local-is-fresh-each-round: clean
void localIsFreshEachRound(Patient& p, int n) {
  for (int i = 0; i < n; ++i) {
    int value = i;
    tellStaff(value);
    value = p.dose;
    tellDoctors(value);
  }
}

// case switch-fallthrough-order: stage-order
SLUICE_TRANSACTION void switchFallthroughOrder(Patient& p, int kind) {
  switch (kind) {
    case 0:
      p.dose = 0;
      [[fallthrough]];
    case 1:
      p.visits = 0;
  }
}

// case switch-cases-are-exclusive: clean
SLUICE_TRANSACTION void switchCasesAreExclusive(Patient& p, int kind) {
  switch (kind) {
    case 0:
      p.dose = 0;
      break;
    default:
      p.visits = 0;
  }
}

// case switch-default-under-secret: abort-channel
void switchDefaultUnderSecret(Patient& p) {
  switch (p.dose) {
    case 0:
      break;
    default:
      p.visits++;
  }
}

// case after-secret-switch: clean
void afterSecretSwitch(Patient& p) {
  switch (p.dose) {
    case 1:
      tellDoctors(1);
      break;
    case 2:
      tellDoctors(2);
  }
  p.visits++;
}

// case goto-back-edge: stage-order
SLUICE_TRANSACTION void gotoBackEdge(Patient& p, int n) {
again:
  p.visits++;
  p.dose++;
  if (n-- > 0) goto again;
}

// case goto-joins: clean
void gotoJoins(Patient& p) {
  if (!p.hasHiv) goto done;
  p.dose++;
done:
  p.visits++;
}

// case endless-loop-branch: abort-channel
void endlessLoopBranch(Patient& p) {
  for (;;) {
    if (p.hasHiv) p.visits++;
  }
}

// case endless-loop-joins: clean
void endlessLoopJoins(Patient& p) {
  for (;;) {
    if (p.hasHiv) p.dose++;
    p.visits++;
  }
}

// case after-secret-assert: clean
SLUICE_TRANSACTION void afterSecretAssert(Patient& p) {
  p.visits++;
  assert(p.dose >= 0);
  tellStaff(1);
}

// case after-secret-abort: clean
void afterSecretAbort(Patient& p) {
  if (p.dose < 0) std::abort();
  p.visits++;
}

// case overwritten-on-one-path: confidentiality
void overwrittenOnOnePath(Patient& p, bool reset) {
  int value = p.dose;
  if (reset) value = 0;
  tellStaff(value);
}

// case overwritten-on-both-paths: clean
void overwrittenOnBothPaths(Patient& p, bool high) {
  int value = p.dose;
  if (high)
    value = 9;
  else
    value = 0;
  tellStaff(value);
}

// case secret-arrives-after-output: clean
void secretArrivesAfterOutput(Patient& p) {
  int value = 0;
  tellStaff(value);
  value = p.dose;
  tellDoctors(value);
}

// case chained-assignment: confidentiality
void chainedAssignment(Patient& p) {
  int first, second;
  first = second = p.dose;
  tellStaff(first);
}

// case unevaluated-operands: clean
void unevaluatedOperands(Patient& p) {
  if (p.hasHiv) {
    decltype(p.visits) size = sizeof(p.visits) + noexcept(p.visits++);
    tellDoctors(size);
  }
}

// case discarded-constexpr-branch: clean
template <bool Count>
void maybeCount(Patient& p) {
  if constexpr (Count) p.visits++;
}
void discardedConstexprBranch(Patient& p) {
  if (p.hasHiv) maybeCount<false>(p);
}

// case output-under-secret: confidentiality
void outputUnderSecret(Patient& p) {
  if (p.hasHiv) tellStaff(1);
}
