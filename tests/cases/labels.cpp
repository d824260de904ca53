// Principals, where labels may stand, and what counts as an access.
#include <vector>

#include "prelude.h"

SLUICE_PRINCIPAL_ACTING_FOR(Surgeons, Doctors);
SLUICE_PRINCIPAL(Auditors);
SLUICE_PRINCIPAL_ACTING_FOR(Inspectors, Doctors, Auditors);
void tellAnyone(int) SLUICE_OUTPUT;
void tellAuditors(int) SLUICE_OUTPUT SLUICE_READERS(Auditors);

// case acting-for-is-transitive: clean
void tellSurgeons(int) SLUICE_OUTPUT SLUICE_READERS(Surgeons);
void actingForIsTransitive(Patient& p) { tellSurgeons(p.visits); }

// case acting-for-is-one-way: confidentiality
int theatre SLUICE_READERS(Surgeons);
void actingForIsOneWay() { tellDoctors(theatre); }

// case acting-for-two: clean
int books SLUICE_READERS(Auditors);
void tellInspectors(int) SLUICE_OUTPUT SLUICE_READERS(Inspectors);
void actingForTwo(Patient& p) { tellInspectors(p.dose + books); }

// case every-reader-must-be-allowed: confidentiality
void tellBoth(int) SLUICE_OUTPUT SLUICE_READERS(Doctors, Auditors);
void everyReaderMustBeAllowed(Patient& p) { tellBoth(p.dose); }

// case one-of-the-readers: clean
int budget SLUICE_READERS(Doctors, Auditors);
void oneOfTheReaders() { tellAuditors(budget); }

// case mixed-value-keeps-common-readers: confidentiality
void mixedValueKeepsCommonReaders(Patient& p) { tellAuditors(budget + p.dose); }

// case redundant-member-is-the-same-label: clean
int rota SLUICE_READERS(Staff, Doctors);
SLUICE_TRANSACTION void redundantMemberIsTheSameLabel(Patient& p) {
  p.visits++;
  rota++;
  p.visits++;
}

// case output-is-public-by-default: confidentiality
void outputIsPublicByDefault(Patient& p) { tellAnyone(p.visits); }

// case public-field-to-public-output: clean
void publicFieldToPublicOutput(Patient& p) { tellAnyone(p.ward); }

// case public-field-is-an-access: abort-channel
int publicFieldIsAnAccess(Patient& p) { return p.visits ? p.ward : 0; }

// case principal-alias: confidentiality
using Medics = Doctors;
int therapy SLUICE_READERS(Medics);
void principalAlias() { tellStaff(therapy); }

// case same-name-other-namespace: confidentiality
namespace other {
SLUICE_PRINCIPAL(Doctors);
void tell(int) SLUICE_OUTPUT SLUICE_READERS(Doctors);
}  // namespace other
void sameNameOtherNamespace(Patient& p) { other::tell(p.dose); }

// case class-label-is-the-default: confidentiality
struct SLUICE_READERS(Doctors) Chart {
  int pulse;
  int bed SLUICE_READERS(Staff);
};
void classLabelIsTheDefault(Chart& chart) { tellStaff(chart.pulse); }

// case field-overrides-class-label: clean
void fieldOverridesClassLabel(Chart& chart) { tellStaff(chart.bed); }

// case class-label-skips-inherited-fields: clean
struct Keyed {
  int id;
};
struct SLUICE_READERS(Doctors) Scan : Keyed {
  int result;
};
void classLabelSkipsInheritedFields(Scan& scan) { tellStaff(scan.id); }

// case labelled-local: confidentiality !abort-channel
void labelledLocal(Patient& p) {
  int shown SLUICE_READERS(Staff) = p.dose;
  (void)shown;
}

// case labelled-local-is-a-source: confidentiality
void labelledLocalIsASource() {
  int pin SLUICE_READERS(Doctors) = 1234;
  tellStaff(pin);
}

// case labelled-parameter-is-a-source: confidentiality
void labelledParameterIsASource(int dose SLUICE_READERS(Doctors)) { tellStaff(dose); }

// case labelled-parameter-is-a-target: confidentiality
void post(int value SLUICE_READERS(Staff));
void labelledParameterIsATarget(Patient& p) { post(p.dose); }

// case parameter-is-no-access: clean
SLUICE_TRANSACTION void parameterIsNoAccess(Patient& p, int visits SLUICE_READERS(Staff)) {
  if (p.hasHiv) p.dose = visits;
}

// case labelled-result-is-a-target: confidentiality
SLUICE_READERS(Staff) int labelledResultIsATarget(Patient& p) { return p.dose; }

// case labelled-result-under-secret: confidentiality
SLUICE_READERS(Staff) int labelledResultUnderSecret(Patient& p) {
  if (p.hasHiv) return 1;
  return 0;
}

// case labelled-result-is-a-source: confidentiality
int measure() SLUICE_READERS(Doctors);
void labelledResultIsASource() { tellStaff(measure()); }

// case labelled-result-is-no-access: clean
int shift() noexcept SLUICE_READERS(Staff);
SLUICE_TRANSACTION void labelledResultIsNoAccess(Patient& p) {
  p.dose++;
  p.dose += shift();
}

// case label-on-later-redeclaration: confidentiality
int weigh();
void labelOnLaterRedeclaration() { tellStaff(weigh()); }
int weigh() SLUICE_READERS(Doctors);

// case label-on-extern-declaration: confidentiality
extern int positives SLUICE_READERS(Doctors);
int positives = 0;
void labelOnExternDeclaration() { tellStaff(positives); }

// case global-is-an-access: abort-channel
int admissions SLUICE_READERS(Staff);
int globalIsAnAccess(Patient& p) { return p.hasHiv ? admissions : 0; }

// case static-member-is-an-access: abort-channel
struct Census {
  static int beds SLUICE_READERS(Staff);
};
int staticMemberIsAnAccess(Patient& p) { return p.hasHiv ? Census::beds : 0; }

// case static-local-is-an-access: abort-channel
int staticLocalIsAnAccess(Patient& p) {
  static int calls SLUICE_READERS(Staff) = 0;
  return p.hasHiv ? calls : 0;
}

// case const-member-is-no-access: clean
struct Badge {
  const int number SLUICE_READERS(Staff);
};
SLUICE_TRANSACTION void constMemberIsNoAccess(Patient& p, Badge& badge) {
  if (p.hasHiv) p.dose = badge.number;
}

// case const-member-keeps-its-label: confidentiality
void constMemberKeepsItsLabel(Badge& badge) { tellAnyone(badge.number); }

// case const-reference-is-still-an-access: abort-channel
int constReferenceIsStillAnAccess(const Patient& p) { return p.hasHiv ? p.visits : 0; }

// case snapshot-field: clean
struct Cached {
  int visits SLUICE_SNAPSHOT SLUICE_READERS(Staff);
};
SLUICE_TRANSACTION void snapshotField(Patient& p, Cached& cached) {
  if (p.hasHiv) p.dose = cached.visits;
}

// case snapshot-restricts-flows: confidentiality !abort-channel
void snapshotRestrictsFlows(Patient& p, Cached& cached) {
  if (p.hasHiv) cached.visits = 1;
}

// case snapshot-global: clean
int lastCount SLUICE_SNAPSHOT SLUICE_READERS(Staff);
SLUICE_TRANSACTION void snapshotGlobal(Patient& p) {
  if (p.hasHiv) p.dose = lastCount;
}

// case local-record-is-no-access: clean
SLUICE_TRANSACTION void localRecordIsNoAccess(Patient& p) {
  Patient draft{};
  if (p.hasHiv) p.dose = draft.visits;
}

// case by-value-record-is-no-access: clean
SLUICE_TRANSACTION int byValueRecordIsNoAccess(Patient copy) { return copy.hasHiv ? copy.visits : 0; }

// case by-value-record-keeps-its-labels: confidentiality
void byValueRecordKeepsItsLabels(Patient copy) { tellStaff(copy.dose); }

// case local-vector-elements-are-no-access: clean
SLUICE_TRANSACTION int localVectorElementsAreNoAccess() {
  std::vector<Patient> drafts(2);
  return drafts[0].hasHiv ? drafts[1].visits : 0;
}

// case local-vector-of-pointers-owns-nothing: abort-channel
int localVectorOfPointersOwnsNothing(Patient& p) {
  std::vector<Patient*> list{&p};
  return list[0]->hasHiv ? list[0]->visits : 0;
}

// case local-declared-outside-the-transaction: stage-order
void localDeclaredOutsideTheTransaction() {
  Patient shared{};
  transact([&] {
    shared.dose++;
    shared.visits++;
  });
}

// case local-declared-inside-the-transaction: clean
void localDeclaredInsideTheTransaction() {
  transact([] {
    Patient draft{};
    draft.dose++;
    draft.visits++;
  });
}

// case conflicts-widen-a-field: abort-channel !confidentiality
struct Locked {
  int note SLUICE_READERS(Doctors) SLUICE_CONFLICTS(Staff);
};
void conflictsWidenAField(Patient& p, Locked& locked) {
  if (p.hasHiv) locked.note = 1;
}

// case conflicts-do-not-widen-readers: confidentiality
void conflictsDoNotWidenReaders(Locked& locked) { tellStaff(locked.note); }

// case row-lock-makes-one-stage: clean
struct SLUICE_CONFLICTS(Staff) Row {
  int phone SLUICE_READERS(Staff);
  int diagnosis SLUICE_READERS(Doctors);
};
SLUICE_TRANSACTION void rowLockMakesOneStage(Row& row) {
  row.diagnosis = 1;
  row.phone = 2;
}

// case label-from-template-pack: confidentiality
template <class... Readers>
struct Cell {
  int value SLUICE_READERS(Readers...);
};
void labelFromTemplatePack(Cell<Doctors>& cell) { tellStaff(cell.value); }

// case instantiations-keep-their-own-labels: clean
void instantiationsKeepTheirOwnLabels(Cell<Doctors>& secret, Cell<Staff>& open) {
  tellDoctors(secret.value);
  tellStaff(open.value);
}

// case empty-pack-is-no-annotation: clean
SLUICE_TRANSACTION void emptyPackIsNoAnnotation(Patient& p, Cell<>& cell) {
  if (p.hasHiv) p.dose = cell.value;
}
