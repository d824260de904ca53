// Runs clients one at a time, and switches between them at their messages to the stores. A seed replays any schedule.
//
//   Scheduler scheduler(seed);
//   Database db = open(scheduler.attach(deployment));
//   scheduler.spawn([&] { db.transact(...); });
//   ASSERT_TRUE(scheduler.run());
#pragma once

#include <sluice/store.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace sluice::testing_support {

class Scheduler {
 public:
  /// Whether the observer can collide with this table's rows. `owner` is encoded, and empty for an unowned table.
  using Visibility = std::function<bool(const TableSchema& table, std::string_view owner)>;

  explicit Scheduler(std::uint64_t seed);
  ~Scheduler();

  /// Opens the stores, and puts them and the clock under this scheduler. Other threads' messages pass straight through.
  Deployment attach(const Deployment& deployment);

  /// Adds an observer. Timing is no channel in Sluice's model, so from now on the seed alone picks whose visible
  /// message is next; the hidden ones fall in between, in an order picked by `hidden_seed`. Two runs with one seed,
  /// and the same calls of `spawn`, must then give the same `view`, or something leaks.
  void observe(Visibility visibility, std::uint64_t hidden_seed);

  void spawn(std::function<void()> client);
  /// A client that touches only what the observer cannot see, and whose existence is a secret.
  void spawn_secret(std::function<void()> client);

  /// First gives each client in `script`, by its order of spawning, a turn that lasts until it calls `note`, backs off
  /// or ends; then goes on at random until all have ended. False on a deadlock. Rethrows a client's exception.
  bool run(const std::vector<int>& script = {});

  /// From a client: something that the observer sees, such as an output or a transaction's outcome.
  void note(const std::string& text);

  /// The notes and the visible part of every message, with its sender and its answer, in order.
  const std::vector<std::string>& view() const;
  /// How many steps have run: a logical clock.
  std::uint64_t steps() const;

 private:
  class State;
  std::shared_ptr<State> state_;
};

}  // namespace sluice::testing_support
