// Misplaced and contradictory annotations, and code that the analysis cannot follow.
#include <csetjmp>
#include <functional>

#include "prelude.h"

// case endorse-needs-a-reason: annotation
int endorseNeedsAReason(Patient& p) { return sluice::endorse<Staff>(p.visits, ""); }

// case reason-must-be-a-literal: annotation
int reasonMustBeALiteral(Patient& p, const char* why) { return sluice::declassify<Staff>(p.dose, why); }

// case reason-in-pieces: clean
int reasonInPieces(Patient& p) {
  return sluice::declassify<Staff>(p.dose,
                                   "nurses "
                                   "prepare a tray");
}

// case label-is-no-principal: annotation
int notAPrincipal SLUICE_READERS(int);

// case redeclarations-disagree: annotation
int weight() SLUICE_READERS(Staff);
int weight() SLUICE_READERS(Doctors);

// case redeclarations-agree: clean
int height() SLUICE_READERS(Staff, Doctors);
int height() SLUICE_READERS(Doctors, Staff);
int height();

// case variable-redeclarations-disagree: annotation
extern int beds SLUICE_READERS(Staff);
int beds SLUICE_READERS(Doctors);

// case parameter-redeclarations-disagree: annotation
void file(int value SLUICE_READERS(Staff));
void file(int value SLUICE_READERS(Doctors));

// case loads-on-a-field: annotation
struct Misplaced {
  int value SLUICE_LOADS;
};

// case output-on-a-variable: annotation
int console SLUICE_OUTPUT;

// case transaction-on-a-field: annotation
struct Holder {
  int value SLUICE_TRANSACTION;
};

// case deferred-on-a-function: annotation
SLUICE_DEFERRED void later();

// case snapshot-on-a-function: annotation
SLUICE_SNAPSHOT int copyOfDose();

// case bounds-on-a-field: annotation
struct Staged {
  int value SLUICE_FIRST_STAGE(Staff);
};

// case staged-without-an-access: annotation
void stagedOnly() SLUICE_STAGED;

// case commit-and-rollback: annotation
void undecided() SLUICE_COMMIT SLUICE_ROLLBACK;

// case last-stage-wider-than-first: annotation
void backwards() SLUICE_FIRST_STAGE(Doctors) SLUICE_LAST_STAGE(Staff);

// case owner-must-be-const: annotation
struct Transferable {
  int holder SLUICE_OWNER;
  int balance SLUICE_READERS(sluice::Owner);
};

// case two-owners: annotation
struct Joint {
  const int first SLUICE_OWNER;
  const int second SLUICE_OWNER;
  int balance SLUICE_READERS(sluice::Owner);
};

// case owner-label-without-an-owner: annotation
struct Orphan {
  int balance SLUICE_READERS(sluice::Owner);
};

// case order-against-inclusion: annotation
SLUICE_PRINCIPAL(Crew);
SLUICE_PRINCIPAL_ACTING_FOR(Pilots, Crew);
SLUICE_STAGE_ORDER(Upwards, sluice::Set<Pilots>, sluice::Set<Crew>);

// case cycle-of-three: annotation
SLUICE_PRINCIPAL(Rock);
SLUICE_PRINCIPAL(Paper);
SLUICE_PRINCIPAL(Scissors);
SLUICE_STAGE_ORDER(Opening, sluice::Set<Rock>, sluice::Set<Paper>, sluice::Set<Scissors>);
SLUICE_STAGE_ORDER(Closing, sluice::Set<Scissors>, sluice::Set<Rock>);

// case orders-that-agree: clean
SLUICE_PRINCIPAL(Dawn);
SLUICE_PRINCIPAL(Noon);
SLUICE_PRINCIPAL(Dusk);
SLUICE_STAGE_ORDER(Day, sluice::Set<Dawn>, sluice::Set<Noon>, sluice::Set<Dusk>);
SLUICE_STAGE_ORDER(Ends, sluice::Set<Dawn>, sluice::Set<Dusk>);

// case forgotten-field: annotation
struct Chart {
  int pulse SLUICE_READERS(Doctors);
  int remark;
};
void forgottenField(Chart& chart) { chart.remark = chart.pulse; }

// case unlabelled-field-with-unlabelled-data: clean
struct Folder {
  int pulse SLUICE_READERS(Doctors);
  int version;
};
void unlabelledFieldWithUnlabelledData(Folder& folder) { folder.version++; }

// case class-without-labels: clean
struct Scratch {
  int value;
};
void classWithoutLabels(Patient& p, Scratch& scratch) { scratch.value = p.dose; }

// case unlabelled-field-of-a-snapshot: clean
struct SLUICE_SNAPSHOT Card {
  int pulse SLUICE_READERS(Doctors);
  int remark;
};
void unlabelledFieldOfASnapshot(Card& card) { card.remark = card.pulse; }

// case unknown-function-given-a-secret: incomplete
void unknownFunctionGivenASecret(Patient& p, void (*sink)(int)) { sink(p.dose); }

// case unknown-function-under-secret: incomplete
void unknownFunctionUnderSecret(Patient& p, const std::function<void()>& action) {
  if (p.hasHiv) action();
}

// case unknown-function-in-a-transaction: incomplete
SLUICE_TRANSACTION void unknownFunctionInATransaction(Patient& p, const std::function<void(Patient&)>& action) {
  p.dose++;
  action(p);
}

// case unknown-member-function: incomplete
struct Desk;
SLUICE_TRANSACTION void unknownMemberFunction(Patient& p, Desk& desk, void (Desk::*action)(Patient&)) {
  if (p.hasHiv) (desk.*action)(p);
}

// case unknown-transaction-body: incomplete
void unknownTransactionBody(Patient& p, void (*body)(Patient&)) {
  transact([&] {
    p.dose++;
    body(p);
  });
}

// case unknown-function-without-labels: clean
int unknownFunctionWithoutLabels(const std::function<int(int)>& f, int (*g)(int)) { return f(g(1)); }

// case assembly-on-a-secret: incomplete
int assemblyOnASecret(Patient& p) {
  int value = p.dose;
  asm("" : "+r"(value));
  return value;
}

// case assembly-without-labels: clean
int assemblyWithoutLabels(int value) {
  asm("" : "+r"(value));
  return value;
}

// case longjmp-under-secret: incomplete
void longjmpUnderSecret(Patient& p, std::jmp_buf& target) {
  if (p.hasHiv) std::longjmp(target, 1);
}

// case longjmp-out-of-a-transaction: incomplete
SLUICE_TRANSACTION void longjmpOutOfATransaction(Patient& p, std::jmp_buf& target) {
  p.visits++;
  std::longjmp(target, 1);
}

// case longjmp-without-labels: clean
int longjmpWithoutLabels() {
  std::jmp_buf target;
  if (setjmp(target)) return 1;
  std::longjmp(target, 1);
}

// case virtual-call-without-labels: clean
struct Shape {
  virtual int area() const = 0;
};
int virtualCallWithoutLabels(const Shape& shape) { return shape.area(); }
