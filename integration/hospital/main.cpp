// hospital [LOCATION]: admits some patients, sends the day's reminders, and reads the secure log.
#include <iostream>

#include "../example.h"
#include "hospital.h"

namespace hospital {
namespace {

void show_doctors(int patient, const std::string& address) SLUICE_OUTPUT SLUICE_READERS(Doctors) {
  std::cout << "remind patient " << patient << " at " << address << "\n";
}

void run(const std::string& location) {
  constexpr int kPatients = 10;
  constexpr int kDay = 1;
  const Hospital hospital(sluice::open<Doctors>(location));
  for (int patient = 1; patient <= kPatients; ++patient) {
    admit(hospital, patient, std::to_string(patient) + " Elm Street", patient % 4 == 0);
  }
  for (int patient = 1; patient <= kPatients; ++patient) remind(hospital, kDay, patient);

  hospital.db.transact([&](sluice::Transaction& tx) {
    for (const auto& entry : hospital.secure_log.scan(tx, Reminder{kDay, 0}, Reminder{kDay + 1, 0})) {
      tx.on_commit([entry] { show_doctors(entry.first.patient, entry.second); });
    }
  });
}

}  // namespace
}  // namespace hospital

int main(int argc, char** argv) { return example::main(argc, argv, hospital::run); }
