// Rainforest, from Sheff et al., "Safe Serializable Secure Scheduling": a shop that sells Outel's goods and charges
// accounts at a bank. Neither company's label includes the other's, so a declared order stages them.
#pragma once

#include <sluice/runtime.h>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace rainforest {

SLUICE_PRINCIPAL(Outel);
SLUICE_PRINCIPAL(Bank);
SLUICE_STAGE_ORDER(Checkout, sluice::Set<Outel>, sluice::Set<Bank, sluice::Owner>);

using Catalogue = sluice::Label<sluice::Writers<Outel>>;
/// OrderedBy says that the bank cannot influence the order of Outel's sales, and so who gets the last item.
using Inventory = sluice::Label<sluice::Readers<Outel>, sluice::Writers<Outel>, sluice::OrderedBy<Outel>>;
/// A balance is for the bank and that one customer.
using Account = sluice::Label<sluice::Readers<Bank, sluice::Owner>, sluice::Writers<Bank>>;

using Cents = std::int64_t;
enum class AccountKind { kChecking, kSavings };

struct Shop {
  explicit Shop(const sluice::Database& database)
      : db(database),
        prices(db.table<std::string, Cents, Catalogue>("prices")),
        stock(db.table<std::string, int, Inventory>("stock")),
        balances(db.owned_table<std::string, AccountKind, Cents, Account>("balances")) {}

  sluice::Database db;
  sluice::Table<std::string, Cents, Catalogue> prices;
  sluice::Table<std::string, int, Inventory> stock;
  sluice::OwnedTable<std::string, AccountKind, Cents, Account> balances;
};

inline void credit(const Shop& shop, sluice::Transaction& tx, const std::string& customer, Cents amount) {
  const Cents balance = shop.balances.get(tx, customer, AccountKind::kChecking).value_or(0);
  shop.balances.put(tx, customer, AccountKind::kChecking, balance + amount);
}

/// False if the item is sold out. The account may be overdrawn: a bank that could refuse would choose Outel's buyers.
inline bool buy(const Shop& shop, const std::string& customer, const std::string& item) {
  return shop.db.transact([&](sluice::Transaction& tx) {
    const Cents price = shop.prices.get(tx, item).value_or(0);
    const int left = shop.stock.get(tx, item).value_or(0);
    if (left > 0) shop.stock.put(tx, item, left - 1);

    const bool sold = sluice::declassify<sluice::Anyone>(left > 0, "the shop shows whether an item is in stock");
    if (sluice::endorse<Bank>(sold, "the bank takes Outel's word for a sale")) {
      credit(shop, tx, customer, -sluice::endorse<Bank>(price, "the customer accepted Outel's price"));
    }
    return sold;
  });
}

struct InsufficientFunds : std::runtime_error {
  InsufficientFunds() : std::runtime_error("insufficient funds") {}
};

inline void withdraw(const Shop& shop, sluice::Transaction& tx, const std::string& customer, Cents amount) {
  const Cents balance = shop.balances.get(tx, customer, AccountKind::kChecking).value_or(0);
  if (sluice::declassify<sluice::Anyone>(balance < amount, "the payee learns whether a payment bounced")) {
    throw InsufficientFunds();
  }
  shop.balances.put(tx, customer, AccountKind::kChecking, balance - amount);
}

/// Throws InsufficientFunds, and then moves nothing. Customers are visited in ascending order, whoever pays, so this
/// cannot deadlock with the opposite transfer.
inline void transfer(const Shop& shop, const std::string& from, const std::string& to, Cents amount) {
  shop.db.transact([&](sluice::Transaction& tx) {
    if (from < to) {
      withdraw(shop, tx, from, amount);
      credit(shop, tx, to, amount);
    } else if (to < from) {
      credit(shop, tx, to, amount);
      withdraw(shop, tx, from, amount);
    }
  });
}

}  // namespace rainforest
