// References, pointers, arrays, the heap and unlabelled shared state.
#include <cstdint>
#include <cstring>

#include "prelude.h"

// case forming-a-reference-is-no-access: clean
SLUICE_TRANSACTION void formingAReferenceIsNoAccess(Patient& p) {
  int& dose = p.dose;
  p.visits++;
  dose++;
}

// case forming-a-pointer-is-no-access: clean
void formingAPointerIsNoAccess(Patient& p) {
  if (p.hasHiv) {
    int* visits = &p.visits;
    (void)visits;
  }
}

// case write-through-reference: stage-order
SLUICE_TRANSACTION void writeThroughReference(Patient& p) {
  int& visits = p.visits;
  p.dose++;
  visits++;
}

// case write-through-pointer: confidentiality
void writeThroughPointer(Patient& p) {
  int* visits = &p.visits;
  *visits = p.dose;
}

// case reference-parameter-is-accessed-in-callee: abort-channel
static void bumpIf(bool condition, int& counter) {
  if (condition) ++counter;
}
void referenceParameterIsAccessedInCallee(Patient& p) { bumpIf(p.hasHiv, p.visits); }

// case reference-parameter-per-call: clean
static void resetIf(bool condition, int& counter) {
  if (condition) counter = 0;
}
void referenceParameterPerCall(Patient& p) {
  resetIf(p.hasHiv, p.dose);
  resetIf(p.ward > 0, p.visits);
}

// case unused-reference-parameter: clean
static void ignore(const int&) {}
void unusedReferenceParameter(Patient& p) {
  if (p.hasHiv) ignore(p.visits);
}

// case returned-reference: abort-channel
static int& visitsRef(Patient& p) { return p.visits; }
int returnedReference(Patient& p) {
  int& visits = visitsRef(p);
  return p.hasHiv ? visits : 0;
}

// case returned-reference-used-in-order: clean
static int& doseRef(Patient& p) { return p.dose; }
SLUICE_TRANSACTION void returnedReferenceUsedInOrder(Patient& p) {
  int& dose = doseRef(p);
  p.visits++;
  dose = 1;
}

// case secret-chooses-record: abort-channel
int secretChoosesRecord(Patient& p, Patient& a, Patient& b) {
  Patient* chosen = p.hasHiv ? &a : &b;
  return chosen->visits;
}

// case secret-chooses-secret-field: clean
int secretChoosesSecretField(Patient& p, Patient& a, Patient& b) {
  Patient& chosen = p.hasHiv ? a : b;
  return chosen.dose;
}

// case secret-pointer-arithmetic: abort-channel
int secretPointerArithmetic(Patient* all, Patient& p) { return (all + p.dose)->visits; }

// case labelled-pointer-field: abort-channel
struct Referral {
  Patient* patient SLUICE_READERS(Doctors);
};
int labelledPointerField(Referral& referral) { return referral.patient->visits; }

// case pointer-may-reach-either: confidentiality
void pointerMayReachEither(Patient& p, bool first) {
  int a = 0, b = 0;
  int* target = first ? &a : &b;
  *target = p.dose;
  tellStaff(b);
}

// case uncertain-overwrite-clears-nothing: confidentiality
void uncertainOverwriteClearsNothing(Patient& p, bool first) {
  int a = p.dose, b = 0;
  int* target = first ? &a : &b;
  *target = 0;
  tellStaff(a);
}

// case repointed-pointer: clean
void repointedPointer(Patient& p) {
  int a = 0, b = 0;
  int* target = &a;
  target = &b;
  *target = p.dose;
  tellStaff(a);
}

// case overwrite-through-reference: clean
void overwriteThroughReference(Patient& p) {
  int value = p.dose;
  int& alias = value;
  alias = 0;
  tellStaff(value);
}

// case alias-sees-later-write: confidentiality
void aliasSeesLaterWrite(Patient& p) {
  int value = 0;
  const int& alias = value;
  value = p.dose;
  tellStaff(alias);
}

// case pointer-to-pointer: confidentiality
void pointerToPointer(Patient& p) {
  int value = 0;
  int* inner = &value;
  int** outer = &inner;
  **outer = p.dose;
  tellStaff(value);
}

// case pointer-set-by-callee: confidentiality
static void aim(int** pointer, int* target) { *pointer = target; }
void pointerSetByCallee(Patient& p) {
  int value = 0;
  int* pointer = nullptr;
  aim(&pointer, &value);
  *pointer = p.dose;
  tellStaff(value);
}

// case two-parameters-one-object: confidentiality
static void relay(Patient& p, int& in, const int& out) {
  in = p.dose;
  tellStaff(out);
}
void twoParametersOneObject(Patient& p) {
  int value = 0;
  relay(p, value, value);
}

// case two-parameters-two-objects: clean
static void split(Patient& p, int& dose, int& visits) {
  dose = p.dose;
  visits = p.visits;
}
void twoParametersTwoObjects(Patient& p) {
  int dose, visits;
  split(p, dose, visits);
  tellStaff(visits);
}

// case callee-overwrites-secret: clean
static void clear(int& value) { value = 0; }
void calleeOverwritesSecret(Patient& p) {
  int value = p.dose;
  clear(value);
  tellStaff(value);
}

// case callee-writes-under-callers-pc: confidentiality
static void mark(int& flag) { flag = 1; }
void calleeWritesUnderCallersPc(Patient& p) {
  int flag = 0;
  if (p.hasHiv) mark(flag);
  tellStaff(flag);
}

// case by-value-argument-is-untouched: clean
static void scribble(Patient& p, int value) {
  value = p.dose;
  tellDoctors(value);
}
void byValueArgumentIsUntouched(Patient& p) {
  int value = 0;
  scribble(p, value);
  tellStaff(value);
}

// case array-element: confidentiality
void arrayElement(Patient& p) {
  int values[2] = {};
  values[0] = p.dose;
  values[1] = 0;
  tellStaff(values[0]);
}

// case table-lookup-by-secret: confidentiality
void tableLookupBySecret(Patient& p) {
  static const int kTable[] = {4, 5, 6};
  tellStaff(kTable[p.dose]);
}

// case store-at-secret-index: confidentiality
void storeAtSecretIndex(Patient& p) {
  int seen[4] = {};
  seen[p.dose] = 1;
  tellStaff(seen[0]);
}

// case labelled-array-field: abort-channel
struct Rota {
  int shifts[7] SLUICE_READERS(Staff);
};
int labelledArrayField(Patient& p, Rota& rota) { return rota.shifts[p.dose]; }

// case heap-object: confidentiality
void heapObject(Patient& p) {
  int* cell = new int(p.dose);
  tellStaff(*cell);
  delete cell;
}

// case heap-objects-stay-apart: clean
void heapObjectsStayApart(Patient& p) {
  int* secret = new int(p.dose);
  int* open = new int(1);
  tellStaff(*open);
  delete secret;
  delete open;
}

// case linked-list-walk: abort-channel
struct Node {
  Patient patient;
  Node* next;
};
void linkedListWalk(Node* node) {
  while (node && !node->patient.hasHiv) node = node->next;
  if (node) node->patient.visits++;
}

// case linked-list-stage-by-stage: clean
SLUICE_TRANSACTION void linkedListStageByStage(Node* head) {
  for (Node* n = head; n; n = n->next) n->patient.visits++;
  for (Node* n = head; n; n = n->next) n->patient.dose++;
}

// case unlabelled-global: confidentiality
static int scratch;
static void remember(Patient& p) { scratch = p.dose; }
void unlabelledGlobal(Patient& p) {
  remember(p);
  tellStaff(scratch);
}

// case global-between-entry-points: confidentiality
static int lastDose;
void recordDose(Patient& p) { lastDose = p.dose; }
void globalBetweenEntryPoints() { tellStaff(lastDose); }

// case unlabelled-global-is-no-access: clean
static int treated;
SLUICE_TRANSACTION void unlabelledGlobalIsNoAccess(Patient& p) {
  if (p.hasHiv) ++treated;
  tellDoctors(treated);
}

// case static-local-remembers: confidentiality
static int exchange(int next) {
  static int kept = 0;
  int old = kept;
  kept = next;
  return old;
}
void staticLocalRemembers(Patient& p) {
  exchange(p.dose);
  tellStaff(exchange(0));
}

// case through-void-pointer: abort-channel
static void visitOpaque(void* context) { static_cast<Patient*>(context)->visits++; }
void throughVoidPointer(Patient& p) {
  if (p.hasHiv) visitOpaque(&p);
}

// case union-members-overlap: confidentiality
union Bits {
  int whole;
  char low;
};
void unionMembersOverlap(Patient& p) {
  Bits bits;
  bits.whole = p.dose;
  tellStaff(bits.low);
}

// case memcpy-carries-the-label: confidentiality
void memcpyCarriesTheLabel(Patient& p) {
  int copy = 0;
  std::memcpy(&copy, &p.dose, sizeof copy);
  tellStaff(copy);
}

// case memcpy-leaves-its-source: clean
void memcpyLeavesItsSource(Patient& p) {
  int open = 1;
  std::memcpy(&p.dose, &open, sizeof open);
  tellStaff(open);
}

// case data-member-pointer: abort-channel
int dataMemberPointer(Patient& p) {
  int Patient::*field = &Patient::visits;
  return p.hasHiv ? p.*field : 0;
}

// case data-member-pointer-to-secret: clean
int dataMemberPointerToSecret(Patient& p) {
  int Patient::*field = &Patient::dose;
  return p.hasHiv ? p.*field : 0;
}
