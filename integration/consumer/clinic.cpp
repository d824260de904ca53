// Usage: clinic DATABASE_FILE. Prints the address of a positive patient, for doctors.
#include <sluice/runtime.h>

#include <iostream>
#include <string>

namespace {

SLUICE_PRINCIPAL(Staff);
SLUICE_PRINCIPAL_ACTING_FOR(Doctors, Staff);

using Contact = sluice::Label<sluice::Readers<Staff>>;
using Medical = sluice::Label<sluice::Readers<Doctors>>;

void tell_doctors(const std::string& text) SLUICE_OUTPUT SLUICE_READERS(Doctors) { std::cout << text << "\n"; }

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const sluice::Database db = sluice::open(argv[1]);
  const auto addresses = db.table<int, std::string, Contact>("addresses");
  const auto diagnoses = db.table<int, bool, Medical>("diagnoses");

  db.transact([&](sluice::Transaction& tx) {
    addresses.put(tx, 7, "12 Mill Lane");
    diagnoses.put(tx, 7, true);
  });

  db.transact([&](sluice::Transaction& tx) {
#ifdef CLINIC_LEAK
    if (!diagnoses.get(tx, 7).value_or(false)) return;
#endif
    const std::string address = addresses.get(tx, 7).value_or("");
    if (diagnoses.get(tx, 7).value_or(false)) tx.on_commit([address] { tell_doctors(address); });
  });
}
