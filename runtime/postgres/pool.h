// A bounded set of connections to one database.
#pragma once

#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <vector>

#include "postgres/connection.h"

namespace sluice::postgres {

/// Thread safe. It must outlive its loans.
class Pool {
 public:
  struct Return {
    Pool* pool;
    bool counted;
    void operator()(Connection* connection) const { pool->give_back(connection, counted); }
  };
  /// Goes back to the pool if it is reusable, and is closed if not, which rolls back what it had open.
  using Loan = std::unique_ptr<Connection, Return>;

  /// Connects at once, so that other pools and processes cannot take the server's last connection from it.
  /// With `with_spares` each counted loan is backed by a second connection, for take_extra.
  Pool(Conninfo conninfo, std::chrono::milliseconds lease, std::size_t capacity, bool with_spares = false);

  /// Null if every connection stays out until the deadline. Throws SqlError if the server cannot be reached.
  Loan take(std::chrono::steady_clock::time_point deadline);
  Loan take();
  /// Null unless one is at hand.
  Loan take_idle();
  /// Does not count against the capacity, for a caller whose needs are bounded in another way.
  Loan take_extra();

  void set_capacity(std::size_t capacity);

  /// Runs one statement as a transaction of its own.
  Result run(Statement statement) { return take()->run(std::move(statement)); }

 private:
  bool can_lend();
  void drop_dead();
  void connect(std::unique_lock<std::mutex>& lock);
  Loan lend(bool counted);
  void give_back(Connection* returned, bool counted);

  const Conninfo conninfo_;
  const std::chrono::milliseconds lease_;
  const std::size_t per_loan_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::unique_ptr<Connection>> idle_;
  std::size_t capacity_;
  std::size_t open_ = 0;
  std::size_t connecting_ = 0;
  std::size_t lent_ = 0;  // Counted loans only.
  std::chrono::steady_clock::time_point next_growth_;
};

}  // namespace sluice::postgres
