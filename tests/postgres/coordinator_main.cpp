// A coordinator for the tests to kill and pause. It prints the receipt of each transfer that was acknowledged.
//
//   coordinator DEPLOYMENT loop | stop-after-write | stop-after-read
#include <sluice/store.h>
#include <sys/prctl.h>

#include <csignal>
#include <iostream>
#include <random>

#include "ledger.h"

namespace {

using sluice::postgres::testing::Ledger;

constexpr int kRolledBack = 3;

[[noreturn]] void transfer_for_ever(const sluice::Deployment& deployment) {
  std::mt19937 random(std::random_device{}());
  std::optional<Ledger> ledger;
  while (true) {
    const std::string receipt = sluice::random_id();
    try {
      if (!ledger) ledger.emplace(deployment);
      ledger->transfer(static_cast<int>(random() % 3), static_cast<int>(random() % 3),
                       1 + static_cast<int>(random() % 9), receipt);
      std::cout << receipt + "\n" << std::flush;
    } catch (const sluice::Unavailable&) {
      sluice::Environment().back_off(std::chrono::milliseconds(50));
    } catch (const sluice::RolledBack&) {
      continue;
    } catch (const sluice::OutcomeUnknown&) {
      continue;
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const sluice::Deployment deployment = sluice::load_deployment(argv[1]);
  const std::string mode = argv[2];
  if (mode == "loop") transfer_for_ever(deployment);
  const Ledger ledger(deployment);
  int attempts = 0;
  const auto pause_once = [&] {
    if (++attempts == 1) std::raise(SIGSTOP);
  };
  try {
    if (mode == "stop-after-write") {
      ledger.transfer(0, 0, 1, "paused", pause_once);
    } else {
      ledger.db.transact([&](sluice::Transaction& tx) {
        const int seen = ledger.ward.get(tx, 0).value_or(0);
        ledger.pharmacy.put(tx, 1, seen + 100);
        pause_once();
      });
    }
  } catch (const sluice::RolledBack&) {
    return kRolledBack;
  }
  return 0;
}
