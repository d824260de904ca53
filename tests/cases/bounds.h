// What other files see of bounds.cpp, and what it sees of them.
#pragma once
#include "prelude.h"

SLUICE_PRINCIPAL(Maker);
SLUICE_PRINCIPAL(Bank);
SLUICE_STAGE_ORDER(Checkout, sluice::Set<Maker>, sluice::Set<Bank>);
struct Shop {
  int stock SLUICE_READERS(Maker);
  int balance SLUICE_READERS(Bank);
};
extern int cachedDose SLUICE_SNAPSHOT SLUICE_READERS(Doctors);

// Defined in some other file.
void remoteAdmit(Patient& p) noexcept SLUICE_FIRST_STAGE(Staff) SLUICE_LAST_STAGE(Doctors);
void remoteCount(int id) noexcept SLUICE_FIRST_STAGE(Staff);
void remotePrescribe(int id, int dose SLUICE_READERS(Doctors)) noexcept SLUICE_FIRST_STAGE(Staff)
    SLUICE_LAST_STAGE(Doctors);
void remoteBuy(Shop& s) noexcept SLUICE_STAGES(sluice::Set<Maker>, sluice::Set<Bank>);
void remoteScreen(int id) SLUICE_FIRST_STAGE(Doctors) SLUICE_THROWS(Doctors);

// Defined in bounds.cpp.
void exportedThrow(Patient& p) SLUICE_FIRST_STAGE(Doctors);
void exportedThrowAdmitted(Patient& p) SLUICE_FIRST_STAGE(Doctors) SLUICE_THROWS(Doctors);
void exportedOutParameterAdmitted(Patient& p, int& out) SLUICE_FIRST_STAGE(Doctors) SLUICE_READERS(Doctors);
void exportedAccess(Patient& p);
void exportedAccessAdmitted(Patient& p) SLUICE_FIRST_STAGE(Staff) SLUICE_LAST_STAGE(Doctors);
void exportedAccessInHelper(Patient& p);
int exportedResult(Patient& p);
int exportedResultAdmitted(Patient& p) SLUICE_FIRST_STAGE(Doctors) SLUICE_READERS(Doctors);
int exportedSnapshotResult();
void exportedOutParameter(Patient& p, int& out);
void exportedOutput(int value);
void exportedOutputAdmitted(int value) SLUICE_OUTPUT SLUICE_READERS(Staff);
void exportedKey(int id);
void exportedKeyAdmitted(int id) SLUICE_FIRST_STAGE(Staff);
int exportedPrimitive(Patient& p) SLUICE_LOADS SLUICE_READERS(Doctors);
int exportedWithoutLabels(int a, int b);

struct Reception {
  void checkIn(Patient& p);
  void checkOut(Patient& p) SLUICE_FIRST_STAGE(Staff);
};

inline int doseOf(const Patient& p) { return p.dose; }
