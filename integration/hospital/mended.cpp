// Every patient's address is read, and before the diagnosis, so a conflict on it tells staff nothing.
#include "hospital.h"

namespace hospital {

void remind(const Hospital& hospital, int day, int patient) {
  hospital.db.transact([&](sluice::Transaction& tx) {
    const std::string address = hospital.addresses.get(tx, patient).value_or("unknown");
    if (hospital.has_hiv.get(tx, patient).value_or(false)) {
      hospital.secure_log.put(tx, {day, patient}, address);
    }
  });
}

}  // namespace hospital
