// The hospital of Sheff et al., "Safe Serializable Secure Scheduling". Patsy, a doctor, collects the addresses of
// HIV-positive patients in a secure log. The rest of the staff may edit addresses, but must not learn a diagnosis.
#pragma once

#include <sluice/runtime.h>

#include <string>

namespace hospital {

SLUICE_PRINCIPAL(Staff);
SLUICE_PRINCIPAL_ACTING_FOR(Doctors, Staff);

using Contact = sluice::Label<sluice::Readers<Staff>>;
using Medical = sluice::Label<sluice::Readers<Doctors>>;

struct Reminder {
  int day = 0;
  int patient = 0;
  SLUICE_COLUMNS(day, patient)
};

struct Hospital {
  explicit Hospital(const sluice::Database& database)
      : db(database),
        addresses(db.table<int, std::string, Contact>("addresses")),
        has_hiv(db.table<int, bool, Medical>("has_hiv")),
        secure_log(db.table<Reminder, std::string, Medical>("secure_log")) {}

  sluice::Database db;
  sluice::Table<int, std::string, Contact> addresses;
  sluice::Table<int, bool, Medical> has_hiv;
  sluice::Table<Reminder, std::string, Medical> secure_log;
};

inline void admit(const Hospital& hospital, int patient, const std::string& address SLUICE_READERS(Staff),
                  bool has_hiv SLUICE_READERS(Doctors)) {
  hospital.db.transact([&](sluice::Transaction& tx) {
    hospital.addresses.put(tx, patient, address);
    hospital.has_hiv.put(tx, patient, has_hiv);
  });
}

/// Patsy's transaction, in leaking.cpp and in mended.cpp: logs the patient's address if the patient is positive.
void remind_leaking(const Hospital& hospital, int day, int patient) SLUICE_FIRST_STAGE(Staff)
    SLUICE_LAST_STAGE(Doctors);
void remind(const Hospital& hospital, int day, int patient) SLUICE_FIRST_STAGE(Staff) SLUICE_LAST_STAGE(Doctors);

}  // namespace hospital
