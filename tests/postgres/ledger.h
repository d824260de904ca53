// The tests' labels, and a pair of ledgers with a stage and a server each.
#pragma once

#include <sluice/runtime.h>

#include <functional>
#include <string>

namespace sluice::postgres::testing {

SLUICE_PRINCIPAL(Staff);
SLUICE_PRINCIPAL_ACTING_FOR(Doctors, Staff);
SLUICE_PRINCIPAL(Bank);

using Contact = Label<Readers<Staff>>;
using Medical = Label<Readers<Doctors>>;
using Account = Label<Readers<Bank, Owner>, Writers<Bank>>;

/// Every account starts at zero, so all the balances must add up to zero.
struct Ledger {
  explicit Ledger(const Deployment& deployment);

  /// Moves an amount from the ward to the pharmacy, with a receipt on each side.
  void transfer(int from, int to, int amount, const std::string& receipt,
                const std::function<void()>& between_stages = {}) const;

  Database db;
  Table<int, int, Contact> ward;
  Table<std::string, int, Contact> ward_receipts;
  Table<int, int, Medical> pharmacy;
  Table<std::string, int, Medical> pharmacy_receipts;
};

}  // namespace sluice::postgres::testing
