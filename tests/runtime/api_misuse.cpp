// Leaks through the runtime's API, which its own annotations must give away. Each marked line has that finding.
#include "hospital/hospital.h"
#include "rainforest/rainforest.h"

namespace misuse {

using hospital::Hospital;
using rainforest::Shop;
using sluice::Transaction;

constexpr auto kChecking = rainforest::AccountKind::kChecking;

void tell_staff(std::size_t number) SLUICE_OUTPUT SLUICE_READERS(hospital::Staff);

void copy_to_another_owner(const Shop& shop, const std::string& from, const std::string& to) {
  shop.db.transact([&](Transaction& tx) {
    const auto balance = shop.balances.get(tx, from, kChecking).value_or(0);
    if (from < to) shop.balances.put(tx, to, kChecking, balance);  // sluice-confidentiality
  });
}

void visit_owners_in_any_order(const Shop& shop, const std::string& first, const std::string& second) {
  shop.db.transact([&](Transaction& tx) {
    shop.balances.put(tx, first, kChecking, 0);
    shop.balances.put(tx, second, kChecking, 0);  // sluice-stage-order
  });
}

void let_the_public_delay_a_sale(const Shop& shop) {
  shop.db.transact([&](Transaction& tx) {
    shop.prices.put(tx, "chip", 1);
    shop.stock.put(tx, "chip", 1);  // sluice-abort-integrity
  });
}

void roll_back_on_a_secret(const Hospital& hospital) {
  hospital.db.transact([&](Transaction& tx) {
    hospital.addresses.put(tx, 1, "unknown");
    if (hospital.has_hiv.get(tx, 1).value_or(false)) throw std::runtime_error("no");  // sluice-rollback
  });
}

void repeat_an_output(const Hospital& hospital) {
  hospital.db.transact([&](Transaction& tx) {
    tell_staff(1);  // sluice-retry-effect
    hospital.has_hiv.get(tx, 1);
  });
}

void defer_a_secret(const Hospital& hospital) {
  hospital.db.transact([&](Transaction& tx) {
    const std::size_t count = hospital.has_hiv.scan(tx).size();
    tx.on_commit([count] { tell_staff(count); });  // sluice-confidentiality
  });
}

void choose_a_row_by_a_secret(const Hospital& hospital) {
  const bool known = hospital.db.transact([&](Transaction& tx) { return hospital.has_hiv.erase(tx, 1); });
  hospital.db.transact([&](Transaction& tx) { hospital.addresses.get(tx, known ? 1 : 2); });  // sluice-abort-channel
}

}  // namespace misuse
