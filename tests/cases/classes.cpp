// Member functions, nesting, inheritance, construction, destruction and operators.
#include <utility>

#include "prelude.h"

// case getters: abort-channel
class Record {
 public:
  bool positive() const { return positive_; }
  int visits() const { return visits_; }
  void setVisits(int visits) { visits_ = visits; }

 private:
  bool positive_ SLUICE_READERS(Doctors);
  int visits_ SLUICE_READERS(Staff);
};
int getters(const Record& r) { return r.positive() ? r.visits() : 0; }

// case getters-in-order: clean
class File {
 public:
  int dose() const { return dose_; }
  int visits() const { return visits_; }

 private:
  int dose_ SLUICE_READERS(Doctors);
  int visits_ SLUICE_READERS(Staff);
};
SLUICE_TRANSACTION int gettersInOrder(const File& f) {
  int visits = f.visits();
  return f.dose() ? visits : 0;
}

// case member-state: confidentiality
struct Tally {
  int total = 0;
  void add(int n) { total += n; }
  int get() const { return total; }
};
void memberState(Patient& p) {
  Tally tally;
  tally.add(p.dose);
  tellStaff(tally.get());
}

// case two-objects-of-one-class: clean
void twoObjectsOfOneClass(Patient& p) {
  Tally doses, visits;
  doses.add(p.dose);
  visits.add(p.visits);
  tellStaff(visits.get());
}

// case fluent-builder: confidentiality
struct Query {
  int limit = 0, offset = 0;
  Query& take(int n) {
    limit = n;
    return *this;
  }
  Query& skip(int n) {
    offset = n;
    return *this;
  }
};
void fluentBuilder(Patient& p) { tellStaff(Query().take(p.dose).skip(1).limit); }

// case fluent-builder-other-field: clean
void fluentBuilderOtherField(Patient& p) { tellStaff(Query().take(p.dose).skip(1).offset); }

// case nested-fields-stay-apart: clean
struct Range {
  int low, high;
};
struct Ranges {
  Range dose, visits;
};
void nestedFieldsStayApart(Patient& p) {
  Ranges r{};
  r.dose.low = p.dose;
  Ranges copy = r;
  tellStaff(copy.visits.low + copy.dose.high);
}

// case returned-struct: confidentiality
static Range around(int n) { return {0, n}; }
void returnedStruct(Patient& p) { tellStaff(around(p.dose).high); }

// case returned-struct-other-field: clean
void returnedStructOtherField(Patient& p) { tellStaff(around(p.dose).low); }

// case struct-assignment-overwrites: clean
void structAssignmentOverwrites(Patient& p) {
  Range r{p.dose, p.dose};
  r = Range{1, 2};
  tellStaff(r.low);
}

// case label-covers-nested-fields: confidentiality
struct Limits {
  Range allowed SLUICE_READERS(Doctors);
};
void labelCoversNestedFields(Limits& limits) { tellStaff(limits.allowed.low); }

// case record-inside-record: abort-channel
struct Bed {
  Patient occupant;
};
int recordInsideRecord(Bed& bed) { return bed.occupant.hasHiv ? bed.occupant.visits : 0; }

// case inherited-field: abort-channel
struct Inpatient : Patient {
  int nights() { return hasHiv ? visits : 0; }
};

// case bases-stay-apart: clean
struct Left {
  int left;
};
struct Right {
  int right;
};
struct Both : Left, Right {};
void basesStayApart(Patient& p) {
  Both both{};
  both.left = p.dose;
  Right& right = both;
  tellStaff(right.right);
}

// case sliced-copy: confidentiality
void slicedCopy(Patient& p) {
  Both both{};
  both.right = p.dose;
  Right sliced = both;
  tellStaff(sliced.right);
}

// case construction-is-no-access: clean
struct Form {
  int dose SLUICE_READERS(Doctors);
  int visits SLUICE_READERS(Staff);
  Form() : dose(0), visits(0) {
    dose = 1;
    visits = 1;
  }
};
SLUICE_TRANSACTION Form* constructionIsNoAccess(Patient& p) {
  p.dose++;
  return new Form;
}

// case constructor-checks-flows: confidentiality
struct Notice {
  int shown SLUICE_READERS(Staff);
  explicit Notice(int value) : shown(value) {}
};
Notice constructorChecksFlows(Patient& p) { return Notice(p.dose); }

// case aggregate-checks-flows: confidentiality
struct Poster {
  int shown SLUICE_READERS(Staff);
};
Poster aggregateChecksFlows(Patient& p) { return Poster{p.dose}; }

// case constructor-touches-another-object: abort-channel
struct Visit {
  explicit Visit(Patient& p) { p.visits++; }
};
void constructorTouchesAnotherObject(Patient& p) {
  if (p.hasHiv) Visit{p};
}

// case delegating-constructor: confidentiality
struct Boxed {
  int value;
  explicit Boxed(int v) : value(v) {}
  explicit Boxed(Patient& p) : Boxed(p.dose) {}
};
void delegatingConstructor(Patient& p) { tellStaff(Boxed(p).value); }

// case inherited-constructor: confidentiality
struct Wrapped : Boxed {
  using Boxed::Boxed;
};
void inheritedConstructor(Patient& p) {
  Wrapped wrapped(p.dose);
  tellStaff(wrapped.value);
}

// case default-member-initialiser: confidentiality
struct Preview {
  Patient& patient;
  int dose = patient.dose;
};
void defaultMemberInitialiser(Patient& p) {
  Preview preview{p};
  tellStaff(preview.dose);
}

// case initialisers-run-in-declaration-order: stage-order
struct Extract {
  int dose, visits;
  explicit Extract(Patient& p) : dose(p.dose), visits(p.visits) {}
};
SLUICE_TRANSACTION void initialisersRunInDeclarationOrder(Patient& p) { Extract extract(p); }

// case destruction-is-no-access: clean
struct Wiped {
  int dose SLUICE_READERS(Doctors);
  int visits SLUICE_READERS(Staff);
  ~Wiped() {
    dose = 0;
    visits = 0;
  }
};
SLUICE_TRANSACTION void destructionIsNoAccess(Wiped* wiped) { delete wiped; }

// case scope-ends-before-next-stage: clean
struct Counted {
  Patient& patient;
  ~Counted() { patient.visits++; }
};
SLUICE_TRANSACTION void scopeEndsBeforeNextStage(Patient& p) {
  { Counted counted{p}; }
  p.dose++;
}

// case destructor-runs-on-every-exit: clean
void destructorRunsOnEveryExit(Patient& p) {
  Counted counted{p};
  if (p.hasHiv) return;
  p.dose = 0;
}

// case temporary-dies-with-its-statement: clean
SLUICE_TRANSACTION void temporaryDiesWithItsStatement(Patient& p) {
  Counted{p};
  p.dose++;
}

// case temporary-bound-to-reference: stage-order
struct Extended {
  Patient& patient;
  ~Extended() { patient.visits++; }
};
SLUICE_TRANSACTION void temporaryBoundToReference(Patient& p) {
  const Extended& kept = Extended{p};
  p.dose++;
}

// case member-destructor: stage-order
struct Logged {
  Patient& patient;
  ~Logged() { patient.visits++; }
};
struct Session {
  Logged logged;
};
SLUICE_TRANSACTION void memberDestructor(Patient& p) {
  Session session{{p}};
  p.dose++;
}

// case delete-under-secret: abort-channel
struct Lease {
  Patient* patient;
  ~Lease() { patient->visits++; }
};
void deleteUnderSecret(Patient& p, Lease* lease) {
  if (p.hasHiv) delete lease;
}

// case defaulted-assignment: abort-channel
void defaultedAssignment(Patient& p, Patient& other) {
  if (p.hasHiv) other = Patient{};
}

// case record-copy-keeps-labels-apart: clean
void recordCopyKeepsLabelsApart(Patient& p) {
  Patient copy = p;
  tellStaff(copy.visits);
  tellDoctors(copy.dose);
}

// case record-assigned-to-record: clean
void recordAssignedToRecord(Patient& to, const Patient& from) { to = from; }

// case copy-then-branch: clean
SLUICE_TRANSACTION void copyThenBranch(const Patient& p) {
  Patient copy = p;
  if (copy.hasHiv) tellDoctors(copy.address);
}

// case moved-value: confidentiality
void movedValue(Patient& p) {
  Range from{p.dose, 0};
  Range to = std::move(from);
  tellStaff(to.low);
}

// case overloaded-operator: confidentiality
static Range operator+(Range a, int n) { return {a.low, a.high + n}; }
void overloadedOperator(Patient& p) { tellStaff((Range{} + p.dose).high); }

// case conversion-operator: abort-channel
struct Positive {
  Patient& patient;
  explicit operator bool() const { return patient.hasHiv; }
};
void conversionOperator(Patient& p) {
  if (Positive{p}) p.visits++;
}

// case arrow-operator: abort-channel
struct Handle {
  Patient* patient;
  Patient* operator->() const { return patient; }
};
int arrowOperator(Handle handle) { return handle->hasHiv ? handle->visits : 0; }

// case binding-to-record: abort-channel
int bindingToRecord(Patient& p) {
  auto& [ward, visits, address, hasHiv, dose] = p;
  return hasHiv ? visits : 0;
}

// case binding-touches-nothing: clean
SLUICE_TRANSACTION void bindingTouchesNothing(Patient& p) {
  p.dose++;
  auto& [ward, visits, address, hasHiv, dose] = p;
  if (hasHiv) dose++;
}

// case bindings-stay-apart: clean
void bindingsStayApart(Patient& p) {
  auto [low, high] = Range{1, p.dose};
  tellStaff(low);
}
