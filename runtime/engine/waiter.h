// What a transaction does between two attempts at a stage.
#pragma once

#include <chrono>
#include <cstddef>
#include <exception>
#include <optional>

#include "engine/engine.h"

namespace sluice::detail {

/// Why an attempt must be made again: a conflict at a store, or else an outage.
struct Obstacle {
  Store* conflict = nullptr;
  std::exception_ptr outage;
};

class Waiter {
 public:
  Waiter(Engine& engine, const TransactOptions& options);

  /// Backs off, and recovers a store that keeps conflicting. Throws if the transaction should give up instead.
  /// `stage` counts the precommitted stages.
  void wait(const Obstacle& obstacle, std::size_t stage);

 private:
  using Time = std::chrono::steady_clock::time_point;

  Engine& engine_;
  std::optional<Time> deadline_;
  // The rest starts afresh with each stage.
  std::optional<std::size_t> stage_;
  std::chrono::microseconds pause_{0};
  Time attempt_start_;
  Time next_recovery_;
  std::optional<Time> outage_start_;
};

}  // namespace sluice::detail
