#include "ledger.h"

namespace sluice::postgres::testing {

Ledger::Ledger(const Deployment& deployment)
    : db(open<Doctors>(deployment)),
      ward(db.table<int, int, Contact>("ward")),
      ward_receipts(db.table<std::string, int, Contact>("ward_receipts")),
      pharmacy(db.table<int, int, Medical>("pharmacy")),
      pharmacy_receipts(db.table<std::string, int, Medical>("pharmacy_receipts")) {}

void Ledger::transfer(int from, int to, int amount, const std::string& receipt,
                      const std::function<void()>& between_stages) const {
  db.transact([&](Transaction& tx) {
    ward.put(tx, from, ward.get(tx, from).value_or(0) - amount);
    ward_receipts.put(tx, receipt, amount);
    const int balance = pharmacy.get(tx, to).value_or(0);
    if (between_stages) between_stages();
    pharmacy.put(tx, to, balance + amount);
    pharmacy_receipts.put(tx, receipt, amount);
  });
}

}  // namespace sluice::postgres::testing
