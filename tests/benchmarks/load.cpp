// How the runtime behaves with many clients, many transactions, many owners and a slow network.
#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <random>
#include <thread>

#include "instrument/intercept.h"
#include "rainforest/rainforest.h"
#include "runtime_benchmarks.h"
#include "support/backend.h"
#include "support/clinic.h"

namespace sluice::bench {
namespace {

using testing_support::Backend;

std::vector<Backend> backends() { return {testing_support::memory_backend(), testing_support::sqlite_backend()}; }

Deployment deployment_for(const Backend& backend, Protocol protocol) {
  Deployment deployment = backend.fresh(1);
  deployment.protocol = protocol;
  return deployment;
}

/// Every client buys one of 4 items for one of 16 customers, as fast as it can.
void report_purchases(const rainforest::Shop& shop, int clients, Seconds duration) {
  constexpr int kItems = 4;
  constexpr int kCustomers = 16;
  shop.db.transact([&](Transaction& tx) {
    for (int item = 0; item < kItems; ++item) shop.stock.put(tx, std::to_string(item), 1 << 30);
  });
  std::vector<std::vector<double>> latencies(clients);
  std::vector<std::thread> threads;
  std::atomic<bool> started{false};
  Clock::time_point start;
  for (int client = 0; client < clients; ++client) {
    threads.emplace_back([&, client] {
      std::minstd_rand random(client + 1);
      while (!started) std::this_thread::yield();
      for (Clock::time_point before = Clock::now(); latencies[client].empty() || before < start + duration;) {
        buy(shop, std::to_string(random() % kCustomers), std::to_string(random() % kItems));
        const Clock::time_point after = Clock::now();
        latencies[client].push_back(std::chrono::duration<double, std::micro>(after - before).count());
        before = after;
      }
    });
  }
  start = Clock::now();
  started = true;
  for (std::thread& thread : threads) thread.join();
  const Seconds elapsed = Clock::now() - start;
  std::vector<double> all;
  for (const auto& each : latencies) all.insert(all.end(), each.begin(), each.end());
  std::printf(" %12.0f %9.1f %9.1f %9.1f %9.0f\n", static_cast<double>(all.size()) / elapsed.count(),
              quantile(all, 0.5), quantile(all, 0.99), quantile(all, 0.999), quantile(all, 1));
}

constexpr long kFew = 10;
constexpr long kMany = 1'000'000;

/// `rows` accounts, dealt out to `owners` owners.
class Accounts {
 public:
  Accounts(const Backend& backend, long owners, long rows)
      : owners_(owners),
        rows_(rows),
        db_(open(backend.fresh(1))),
        table_(db_.owned_table<long, long, long, rainforest::Account>("accounts")) {
    constexpr long kRowsAtOnce = 1000;
    for (long first = 0; first < rows; first += kRowsAtOnce) {
      db_.transact([&](Transaction& tx) {
        for (long row = first; row < std::min(first + kRowsAtOnce, rows); ++row) table_.put(tx, owner_of(row), row, 0);
      });
    }
  }

  Batch deposits(long rows_in_use) const {
    return repeat([this, used = std::min(rows_in_use, rows_)](long i) {
      constexpr long kScatter = 611'953;  // A prime.
      const long row = i * kScatter % used;
      db_.transact(
          [&](Transaction& tx) { table_.put(tx, owner_of(row), row, *table_.get(tx, owner_of(row), row) + 1); });
    });
  }

 private:
  long owner_of(long row) const { return row * owners_ / rows_; }

  const long owners_;
  const long rows_;
  const Database db_;
  const OwnedTable<long, long, long, rainforest::Account> table_;
};

double heap_kib() {
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd) / 1024;
}

}  // namespace

void contention(Effort effort, Ratios& /*ratios*/) {
  std::printf("\nRainforest purchases   clients   per second    p50 us    p99 us  p99.9 us    max us\n");
  for (const Backend& backend : backends()) {
    for (const Protocol protocol : {Protocol::kStaged, Protocol::kTwoPhase}) {
      const rainforest::Shop shop(open<rainforest::Checkout>(deployment_for(backend, protocol)));
      for (int clients = 1; clients <= 32; clients *= 2) {
        std::printf("%-7s %-14s %7d", backend.name.c_str(), name_of(protocol), clients);
        report_purchases(shop, clients, effort.time(0.5));
      }
    }
  }
}

void memory_growth(Effort effort, Ratios& /*ratios*/) {
  std::printf("\nHeap in use   transactions   KiB after the first tenth   KiB at the end\n");
  for (const Backend& backend : backends()) {
    const long total = effort.quick && backend.name != "memory" ? 20'000 : 1'000'000;
    const hospital::Hospital hospital(open(backend.fresh(1)));
    admit_all(hospital);
    // The data stays the same size: reminders overwrite each other, and lookups of strangers lock ever new keys.
    const Batch work = repeat([&](long i) { remind(hospital, 1, static_cast<int>(i % 2 == 0 ? i % kPatients : -i)); });
    work(total / 10);
    const double early = heap_kib();
    work(total - total / 10);
    std::printf("%-13s %12ld %27.0f %16.0f\n", backend.name.c_str(), total, early, heap_kib());
  }
}

void many_owners(Effort effort, Ratios& /*ratios*/) {
  std::printf("\nDeposit, per transaction                       million owners ns   ten owners ns   ratio\n");
  for (const Backend& backend : backends()) {
    if (effort.quick && backend.name != "memory") continue;
    const Accounts many(backend, kMany, kMany);
    const auto report = [&](const char* title, long active, const Accounts& baseline) {
      const Comparison result = compare(many.deposits(active), baseline.deposits(active), 100, effort.time(1));
      std::printf("%-7s %-40s %15.0f %15.0f %7.2f\n", backend.name.c_str(), title, result.subject_ns,
                  result.baseline_ns, result.ratio);
    };
    const Accounts few(backend, kFew, kFew);
    report("a row each, ten in use", kFew, few);
    report("a row each, all in use", kMany, few);
    // Tells the cost of owners from that of a million rows, which fit no cache whoever owns them.
    if (!effort.quick) report("a million rows either way, all in use", kMany, Accounts(backend, kFew, kMany));
  }
}

void stage_cost(Effort effort, Ratios& /*ratios*/) {
  std::printf("\nEach stage updates one row   round trip ms   1 stage ms   2 stages ms   3 stages ms   per stage ms\n");
  for (const int delay : {1, 50}) {
    for (const Protocol protocol : {Protocol::kStaged, Protocol::kTwoPhase}) {
      instrument::Hooks network;
      network.before = [delay](const auto&) { std::this_thread::sleep_for(std::chrono::milliseconds(delay)); };
      const testing_support::Clinic clinic(instrument::intercept(deployment_for(backends()[0], protocol), network));
      const auto milliseconds_for = [&](int stages) {
        std::vector<double> samples(effort.quick && delay > 1 ? 1 : 5);
        for (double& sample : samples) {
          const Clock::time_point start = Clock::now();
          clinic.db.transact([&](Transaction& tx) {
            testing_support::add(tx, clinic.notices, 1, 1);
            if (stages > 1) testing_support::add(tx, clinic.wards, 1, 1);
            if (stages > 2) testing_support::add(tx, clinic.doses, 1, 1);
          });
          sample = std::chrono::duration<double, std::milli>(Clock::now() - start).count();
        }
        return quantile(samples, 0.5);
      };
      const double times[] = {milliseconds_for(1), milliseconds_for(2), milliseconds_for(3)};
      std::printf("%-28s %13d %12.1f %13.1f %13.1f %14.1f\n", name_of(protocol), delay, times[0], times[1], times[2],
                  (times[2] - times[0]) / 2);
    }
  }
}

}  // namespace sluice::bench
