// Nothing secret is written where staff can read it, and yet this leaks: only a positive patient's address is locked.
#include "hospital.h"

namespace hospital {

void remind_leaking(const Hospital& hospital, int day, int patient) {
  hospital.db.transact([&](sluice::Transaction& tx) {
    if (hospital.has_hiv.get(tx, patient).value_or(false)) {
      const std::string address = hospital.addresses.get(tx, patient).value_or("unknown");
      hospital.secure_log.put(tx, {day, patient}, address);
    }
  });
}

}  // namespace hospital
