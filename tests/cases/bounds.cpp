// Declared bounds, and what a header must admit about a body that other files cannot see.

#include "bounds.h"

// case bounded-call-under-secret: abort-channel
void boundedCallUnderSecret(Patient& p) {
  if (p.hasHiv) remoteAdmit(p);
}

// case bounded-call-under-its-first-stage: clean
SLUICE_TRANSACTION void boundedCallUnderItsFirstStage(Patient& p) {
  if (p.visits > 0) remoteAdmit(p);
}

// case bounded-call-after-a-later-stage: stage-order
SLUICE_TRANSACTION void boundedCallAfterALaterStage(Patient& p) {
  p.dose++;
  remoteAdmit(p);
}

// case access-before-the-last-stage: stage-order
SLUICE_TRANSACTION void accessBeforeTheLastStage(Patient& p) {
  remoteAdmit(p);
  p.visits++;
}

// case access-at-the-last-stage: clean
SLUICE_TRANSACTION void accessAtTheLastStage(Patient& p) {
  remoteAdmit(p);
  p.dose++;
}

// case two-stage-call-twice: stage-order
SLUICE_TRANSACTION void twoStageCallTwice(Patient& p) {
  remoteAdmit(p);
  remoteAdmit(p);
}

// case last-stage-defaults-to-first: clean
SLUICE_TRANSACTION void lastStageDefaultsToFirst(Patient& p) {
  remoteCount(1);
  remoteCount(2);
  p.visits++;
}

// case bounded-call-with-secret-argument: abort-channel
void boundedCallWithSecretArgument(Patient& p) { remoteCount(p.dose); }

// case bounded-call-with-labelled-parameter: clean
void boundedCallWithLabelledParameter(Patient& p) { remotePrescribe(1, p.dose); }

// case pc-flows-to-each-listed-stage: abort-channel
void pcFlowsToEachListedStage(Shop& s) {
  if (s.stock > 0) remoteBuy(s);
}

// case listed-stages-then-the-last: clean
SLUICE_TRANSACTION void listedStagesThenTheLast(Shop& s) {
  s.stock--;
  remoteBuy(s);
  s.balance++;
}

// case listed-stages-then-the-first: stage-order
SLUICE_TRANSACTION void listedStagesThenTheFirst(Shop& s) {
  remoteBuy(s);
  s.stock--;
}

// case body-wider-than-first: bounds
SLUICE_FIRST_STAGE(Doctors) void bodyWiderThanFirst(Patient& p) { p.visits++; }

// case body-narrower-than-last: bounds
SLUICE_FIRST_STAGE(Staff) void bodyNarrowerThanLast(Patient& p) { p.dose++; }

// case body-strictly-inside: clean
SLUICE_FIRST_STAGE(sluice::Anyone) SLUICE_LAST_STAGE(Doctors) void bodyStrictlyInside(Patient& p) { p.visits++; }

// case bounded-body-out-of-order: stage-order
SLUICE_FIRST_STAGE(Staff) SLUICE_LAST_STAGE(Doctors) void boundedBodyOutOfOrder(Patient& p) {
  p.dose++;
  p.visits++;
}

// case helper-exceeds-bounds: bounds
static void moveWard(Patient& p) { p.ward++; }
SLUICE_FIRST_STAGE(Staff) void helperExceedsBounds(Patient& p) { moveWard(p); }

// case callee-bounds-exceed-bounds: bounds
SLUICE_FIRST_STAGE(Staff) void calleeBoundsExceedBounds(Patient& p) { remoteAdmit(p); }

// case body-within-listed-stages: clean
SLUICE_STAGES(sluice::Set<Maker>, sluice::Set<Bank>) void bodyWithinListedStages(Shop& s) {
  s.stock--;
  s.balance--;
}

// case body-outside-listed-stages: bounds
SLUICE_STAGES(sluice::Set<Maker>, sluice::Set<Bank>) void bodyOutsideListedStages(Patient& p) { p.visits++; }

// case override-of-an-override: bounds
struct Desk {
  virtual void admit(Patient&) noexcept SLUICE_FIRST_STAGE(Staff) = 0;
};
struct QuietDesk : Desk {
  void admit(Patient&) noexcept override {}
};
struct NosyDesk : QuietDesk {
  void admit(Patient& p) noexcept override { p.dose++; }
};

// case override-declares-wider-bounds: bounds
struct WideDesk : Desk {
  void admit(Patient&) noexcept override SLUICE_FIRST_STAGE(sluice::Anyone) SLUICE_LAST_STAGE(Staff);
};

// case bounded-virtual-call-in-order: clean
SLUICE_TRANSACTION void boundedVirtualCallInOrder(Patient& p, Desk& desk) {
  p.ward++;
  desk.admit(p);
  p.dose++;
}

// case exported-access: bounds
void exportedAccess(Patient& p) { p.visits++; }

// case exported-access-admitted: clean
void exportedAccessAdmitted(Patient& p) {
  p.visits++;
  p.dose++;
}

// case exported-access-in-helper: bounds
static void bump(Patient& p) { p.visits++; }
void exportedAccessInHelper(Patient& p) { bump(p); }

// case exported-result: bounds
int exportedResult(Patient& p) { return p.dose; }

// case exported-result-admitted: clean
int exportedResultAdmitted(Patient& p) { return p.dose; }

// case exported-snapshot-result: bounds
int exportedSnapshotResult() { return cachedDose; }

// case exported-out-parameter: bounds
void exportedOutParameter(Patient& p, int& out) { out = p.dose; }

// case exported-out-parameter-admitted: clean
void exportedOutParameterAdmitted(Patient& p, int& out) { out = p.dose; }

// case exported-throw: bounds
void exportedThrow(Patient& p) {
  if (p.hasHiv) throw 1;
}

// case exported-throw-admitted: clean
void exportedThrowAdmitted(Patient& p) {
  if (p.hasHiv) throw 1;
}

// case declared-throw-undoes-a-write: rollback
SLUICE_TRANSACTION void declaredThrowUndoesAWrite(Patient& p) {
  p.visits++;
  remoteScreen(1);
}

// case exported-output: bounds
void exportedOutput(int value) { tellStaff(value); }

// case exported-output-admitted: clean
void exportedOutputAdmitted(int value) { tellStaff(value); }

// case exported-key: bounds
int loadVisits(int id) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Staff);
void exportedKey(int id) { loadVisits(id); }

// case exported-key-admitted: clean
void exportedKeyAdmitted(int id) { loadVisits(id); }

// case exported-primitive: clean
int exportedPrimitive(Patient& p) { return p.dose; }

// case exported-without-labels: clean
int exportedWithoutLabels(int a, int b) { return a * b; }

// case exported-method: bounds
void Reception::checkIn(Patient& p) { p.visits++; }

// case exported-method-admitted: clean
void Reception::checkOut(Patient& p) { p.visits--; }

// case inline-in-header-needs-no-bounds: confidentiality !bounds
void inlineInHeaderNeedsNoBounds(Patient& p) { tellStaff(doseOf(p)); }

// case not-declared-in-a-header: clean
void notDeclaredInAHeader(Patient& p) { p.visits++; }
