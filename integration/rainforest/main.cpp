// rainforest [LOCATION]: Gloria and Fred race for the last chip, then pay each other at the same moment.
#include <future>
#include <iostream>

#include "../example.h"
#include "rainforest.h"

namespace rainforest {
namespace {

void announce(const std::string& line) SLUICE_OUTPUT SLUICE_READERS(sluice::Anyone) { std::cout << line + "\n"; }

void show_bank(const std::string& customer, Cents balance) SLUICE_OUTPUT SLUICE_READERS(Bank) {
  std::cout << "balance of " << customer << ": " << balance << "\n";
}

void open_for_business(const Shop& shop) {
  // Two transactions: anyone can hold up a write to the public price, and so must not have it lead to the stock.
  shop.db.transact([&](sluice::Transaction& tx) { shop.prices.put(tx, "chip", 300); });
  shop.db.transact([&](sluice::Transaction& tx) { shop.stock.put(tx, "chip", 1); });
  for (const std::string customer : {"fred", "gloria"}) {
    shop.db.transact([&](sluice::Transaction& tx) { shop.balances.put(tx, customer, AccountKind::kChecking, 1000); });
  }
}

void pay(const Shop& shop, const std::string& from, const std::string& to, Cents amount) {
  try {
    transfer(shop, from, to, amount);
  } catch (const InsufficientFunds&) {
    announce(from + "'s payment of " + std::to_string(amount) + " bounced");
  }
}

void shop_as(const Shop& shop, const std::string& customer, const std::string& friend_name) {
  announce(customer + (buy(shop, customer, "chip") ? " bought the chip" : " found it sold out"));
  pay(shop, customer, friend_name, 100);
}

void run(const std::string& location) {
  const Shop shop(sluice::open<Checkout>(location));
  open_for_business(shop);
  auto fred = std::async(std::launch::async, [&] { shop_as(shop, "fred", "gloria"); });
  shop_as(shop, "gloria", "fred");
  fred.get();
  pay(shop, "gloria", "fred", 5000);
  for (const std::string customer : {"fred", "gloria"}) {
    show_bank(customer, shop.db.transact([&](sluice::Transaction& tx) {
      return shop.balances.get(tx, customer, AccountKind::kChecking).value_or(0);
    }));
  }
}

}  // namespace
}  // namespace rainforest

int main(int argc, char** argv) { return example::main(argc, argv, rainforest::run); }
