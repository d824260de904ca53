// Everyday constructs next to labelled data, where only a few lines leak.
#include <cstdarg>
#include <initializer_list>
#include <typeinfo>
#include <utility>

#include "prelude.h"

// case enum-switch-with-returns: clean
enum class Action { kVisit, kTreat, kNone };
SLUICE_TRANSACTION int enumSwitchWithReturns(Patient& p, Action action) {
  switch (action) {
    case Action::kVisit:
      return ++p.visits;
    case Action::kTreat:
      return ++p.dose;
    case Action::kNone:
      break;
  }
  return 0;
}

// case else-if-chain: clean
SLUICE_TRANSACTION void elseIfChain(Patient& p) {
  if (p.ward == 0)
    p.visits = 0;
  else if (p.visits > 3)
    p.dose = 1;
  else if (p.hasHiv)
    p.dose = 2;
}

// case statement-macro: clean
#define WHEN(condition, action) \
  do {                          \
    if (condition) action;      \
  } while (0)
SLUICE_TRANSACTION void statementMacro(Patient& p) {
  WHEN(p.ward > 0, p.visits++);
  WHEN(p.hasHiv, p.dose++);
}

// case leak-inside-macro-arguments: abort-channel
void leakInsideMacroArguments(Patient& p) { WHEN(p.hasHiv, p.visits++); }

// case null-check: clean
SLUICE_TRANSACTION void nullCheck(Patient* p) {
  if (!p) return;
  p->visits++;
  if (p->hasHiv) p->dose++;
}

// case address-comparison-reads-nothing: clean
void addressComparisonReadsNothing(Patient& p, const int* other) { tellStaff(&p.dose == other); }

// case casts-keep-the-label: confidentiality
void castsKeepTheLabel(Patient& p) { tellStaff(static_cast<int>(double(p.dose) * 1.5)); }

// case const-cast-keeps-the-object: confidentiality
void constCastKeepsTheObject(const Patient& p) { const_cast<Patient&>(p).visits = p.dose; }

// case bit-fields-stay-apart: clean
struct Flags {
  unsigned positive : 1;
  unsigned seen : 1;
};
void bitFieldsStayApart(Patient& p) {
  Flags flags{};
  flags.positive = p.hasHiv;
  flags.seen = 1;
  tellStaff(flags.seen);
}

// case post-increment-result: confidentiality
void postIncrementResult(Patient& p) { tellStaff(p.dose++); }

// case secret-write-leaves-its-source: clean
void secretWriteLeavesItsSource(Patient& p, int amount) {
  p.dose += amount;
  p.dose = amount;
  tellStaff(amount);
}

// case constants-under-secret: clean
constexpr int kLimit = 40;
static constexpr int clamp(int n) { return n > kLimit ? kLimit : n; }
void constantsUnderSecret(Patient& p) {
  if (p.hasHiv) p.dose = clamp(p.dose);
  tellStaff(clamp(kLimit));
}

// case static-constant-under-secret: clean
static int lookup(int i) {
  static const int kDoses[] = {5, 10};
  return kDoses[i];
}
void staticConstantUnderSecret(Patient& p) {
  if (p.hasHiv) p.dose = lookup(1);
  tellStaff(lookup(0));
}

// case block-local-under-secret: clean
void blockLocalUnderSecret(Patient& p) {
  int value = 1;
  if (p.hasHiv) {
    int value = 2;
    p.dose = value;
  }
  tellStaff(value);
}

// case counter-reused-after-secret-loop: clean
void counterReusedAfterSecretLoop(Patient& p) {
  int i;
  for (i = 0; i < p.dose; ++i) tellDoctors(i);
  for (i = 0; i < 3; ++i) tellStaff(i);
}

// case helper-returns-early: clean
static void topUp(Patient& p) {
  if (!p.hasHiv) return;
  p.dose++;
}
void helperReturnsEarly(Patient& p) {
  topUp(p);
  p.visits++;
}

// case ignored-secret-result: clean
static bool tryTopUp(Patient& p) {
  if (p.dose > 9) return false;
  p.dose++;
  return true;
}
void ignoredSecretResult(Patient& p) {
  tryTopUp(p);
  tellStaff(1);
}

// case overloads-stay-apart: clean
static int pick(Patient& p, int) { return p.visits; }
static int pick(Patient& p, double) { return p.dose; }
void overloadsStayApart(Patient& p) {
  tellStaff(pick(p, 1));
  tellDoctors(pick(p, 1.0));
}

// case specialisations-stay-apart: clean
template <bool Clinical>
int figure(Patient& p) {
  return p.visits;
}
template <>
int figure<true>(Patient& p) {
  return p.dose;
}
void specialisationsStayApart(Patient& p) {
  tellStaff(figure<false>(p));
  tellDoctors(figure<true>(p));
}

// case member-pointer-as-template-argument: abort-channel
template <int Patient::*Field>
int get(Patient& p) {
  return p.*Field;
}
int memberPointerAsTemplateArgument(Patient& p) { return p.hasHiv ? get<&Patient::visits>(p) : 0; }

// case c-variadic-function: confidentiality
static int firstOf(int count, ...) {
  va_list list;
  va_start(list, count);
  int value = va_arg(list, int);
  va_end(list);
  return value;
}
void cVariadicFunction(Patient& p) { tellStaff(firstOf(1, p.dose)); }

// case loop-over-braced-pointers: abort-channel
void loopOverBracedPointers(Patient& a, Patient& b) {
  for (Patient* p : {&a, &b})
    if (p->hasHiv) p->visits++;
}

// case loop-over-array-per-stage: clean
SLUICE_TRANSACTION void loopOverArrayPerStage(Patient (&beds)[4]) {
  for (auto& p : beds) p.visits++;
  for (auto& p : beds) p.dose++;
}

// case own-iterator: clean
struct Beds {
  Patient* first;
  int count;
  Patient* begin() const { return first; }
  Patient* end() const { return first + count; }
};
void ownIterator(Beds beds) {
  for (Patient& p : beds) {
    if (p.hasHiv) p.dose++;
    tellStaff(p.visits);
  }
}

// case view-owns-nothing: abort-channel
void viewOwnsNothing(Beds beds) {
  for (Patient& p : beds)
    if (p.hasHiv) p.visits++;
}

// case reference-member: clean
class Nurse {
 public:
  explicit Nurse(Patient& p) : patient_(p) {}
  void greet() { patient_.visits++; }
  void treat() {
    if (patient_.hasHiv) patient_.dose++;
  }

 private:
  Patient& patient_;
};
void referenceMember(Patient& p) {
  Nurse nurse(p);
  nurse.treat();
  nurse.greet();
}

// case mutable-member-of-const-object: confidentiality
struct Meter {
  mutable int reads = 0;
  int read() const { return ++reads; }
};
void mutableMemberOfConstObject(Patient& p) {
  const Meter meter;
  if (p.hasHiv) meter.read();
  tellStaff(meter.reads);
}

// case setter-under-secret-leaves-other-fields: clean
struct Plan {
  int room = 0, pills = 0;
  void setPills(int n) { pills = n; }
};
void setterUnderSecretLeavesOtherFields(Patient& p, Plan& plan) {
  if (p.hasHiv) plan.setPills(2);
  tellStaff(plan.room);
}

// case own-copy-constructor-drops-a-field: clean
struct Redacted {
  int dose = 0;
  Redacted() = default;
  Redacted(const Redacted&) {}
};
void ownCopyConstructorDropsAField(Patient& p) {
  Redacted full;
  full.dose = p.dose;
  Redacted copy = full;
  tellStaff(copy.dose);
}

// case own-assignment-operator: confidentiality
struct Slot {
  int value = 0;
  Slot& operator=(int next) {
    value = next;
    return *this;
  }
};
void ownAssignmentOperator(Patient& p) {
  Slot slot;
  slot = p.dose;
  tellStaff(slot.value);
}

// case overloaded-and-does-not-short-circuit: clean
struct Truth {
  bool value;
};
static Truth operator&&(Truth a, Truth b) { return {a.value && b.value}; }
Truth overloadedAndDoesNotShortCircuit(Patient& p) { return Truth{p.hasHiv} && Truth{p.visits > 0}; }

// case factory-builds-a-private-record: clean
static Patient blank(int ward) {
  Patient p{};
  p.dose = 0;
  p.ward = ward;
  return p;
}
SLUICE_TRANSACTION void factoryBuildsAPrivateRecord(Patient& p) {
  if (p.hasHiv) p.dose = 1;
  tellDoctors(blank(1).ward);
}

// case helper-on-a-local-record: clean
static void initialise(Patient& p) {
  p.dose = 0;
  p.visits = 0;
}
SLUICE_TRANSACTION void helperOnALocalRecord() {
  Patient draft;
  initialise(draft);
}

// case local-class: abort-channel
void localClass(Patient& p) {
  struct Counter {
    static void bump(Patient& q) { q.visits++; }
  };
  if (p.hasHiv) Counter::bump(p);
}

// case anonymous-union-member: confidentiality
struct Tagged {
  int tag;
  union {
    int number;
    char letter;
  };
};
void anonymousUnionMember(Patient& p) {
  Tagged tagged{};
  tagged.number = p.dose;
  tellStaff(tagged.number);
}

// case anonymous-union-leaves-the-tag: clean
void anonymousUnionLeavesTheTag(Patient& p) {
  Tagged tagged{};
  tagged.number = p.dose;
  tellStaff(tagged.tag);
}

// case dynamic-cast-reveals-the-choice: confidentiality
struct Result {
  virtual ~Result() = default;
};
struct Positive : Result {};
void dynamicCastRevealsTheChoice(Patient& p) {
  Result plain;
  Positive positive;
  Result* result = p.hasHiv ? &positive : &plain;
  tellStaff(dynamic_cast<Positive*>(result) != nullptr);
}

// case virtual-base: clean
struct Person : virtual Patient {};
struct Insured : virtual Patient {};
struct Member : Person, Insured {};
SLUICE_TRANSACTION void virtualBase(Member& m) {
  m.visits++;
  if (m.hasHiv) m.dose++;
}

// case base-destructor-runs-last: stage-order
struct Base {
  Patient& patient;
  ~Base() { patient.visits++; }
};
struct Derived : Base {
  ~Derived() { patient.dose++; }
};
SLUICE_TRANSACTION void baseDestructorRunsLast(Patient& p) { Derived derived{{p}}; }

// case locals-die-in-reverse: clean
struct Late {
  Patient& patient;
  ~Late() { patient.dose++; }
};
struct Early {
  Patient& patient;
  ~Early() { patient.visits++; }
};
SLUICE_TRANSACTION void localsDieInReverse(Patient& p) {
  Late late{p};
  Early early{p};
}

// case conditional-temporary: abort-channel
struct Stamp {
  Patient& patient;
  bool ok() const { return true; }
  ~Stamp() { patient.visits++; }
};
bool conditionalTemporary(Patient& p) { return p.hasHiv && Stamp{p}.ok(); }

// case global-initialiser: confidentiality
int secretSeed SLUICE_READERS(Doctors);
int openSeed SLUICE_READERS(Staff) = secretSeed;

// case statement-expression: confidentiality
void statementExpression(Patient& p) {
  tellStaff(({
    int dose = p.dose;
    dose + 1;
  }));
}

// case branch-hint: clean
SLUICE_TRANSACTION void branchHint(Patient& p) {
  if (__builtin_expect(p.visits > 3, 0)) p.dose++;
}

// case recursive-tree-walk: clean
struct Tree {
  Patient patient;
  Tree *left, *right;
};
static int totalDose(const Tree* tree) {
  return tree ? tree->patient.dose + totalDose(tree->left) + totalDose(tree->right) : 0;
}
SLUICE_TRANSACTION void recursiveTreeWalk(Tree& root) {
  root.patient.visits++;
  tellDoctors(totalDose(&root));
}
