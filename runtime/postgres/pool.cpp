#include "postgres/pool.h"

#include <algorithm>

namespace sluice::postgres {
namespace {

using Clock = std::chrono::steady_clock;

// How long a pool makes do with the connections it has, after the server refused it another.
constexpr std::chrono::seconds kGrowthPause{1};

}  // namespace

Pool::Pool(Conninfo conninfo, std::chrono::milliseconds lease, std::size_t capacity, bool with_spares)
    : conninfo_(std::move(conninfo)), lease_(lease), per_loan_(with_spares ? 2 : 1), capacity_(capacity) {
  std::unique_lock lock(mutex_);
  while (open_ < per_loan_) connect(lock);
}

Pool::Loan Pool::take(Clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  while (true) {
    if (can_lend()) return lend(true);
    const bool may_grow = lent_ + connecting_ < capacity_ && (lent_ == 0 || Clock::now() >= next_growth_);
    if (may_grow) {
      try {
        connect(lock);
      } catch (const SqlError&) {
        if (lent_ == 0 && !can_lend()) throw;
        next_growth_ = Clock::now() + kGrowthPause;  // The server may just be full.
      }
    } else if (Clock::now() >= deadline) {
      return {nullptr, Return{this, false}};
    } else {
      changed_.wait_until(lock, std::min(deadline, Clock::now() + kGrowthPause));
    }
  }
}

Pool::Loan Pool::take() { return take(Clock::time_point::max()); }

Pool::Loan Pool::take_idle() {
  const std::lock_guard lock(mutex_);
  return can_lend() ? lend(true) : Loan(nullptr, Return{this, false});
}

Pool::Loan Pool::take_extra() {
  std::unique_lock lock(mutex_);
  drop_dead();
  if (idle_.empty()) connect(lock);
  return lend(false);
}

void Pool::set_capacity(std::size_t capacity) {
  const std::lock_guard lock(mutex_);
  capacity_ = capacity;
  changed_.notify_all();
}

bool Pool::can_lend() {
  drop_dead();
  return lent_ < capacity_ && !idle_.empty() && open_ >= (lent_ + 1) * per_loan_;
}

void Pool::drop_dead() {
  while (!idle_.empty() && idle_.back()->has_hung_up()) {
    idle_.pop_back();
    --open_;
  }
}

void Pool::connect(std::unique_lock<std::mutex>& lock) {
  ++connecting_;
  lock.unlock();
  std::unique_ptr<Connection> connection;
  std::exception_ptr failure;
  try {
    connection = std::make_unique<Connection>(conninfo_, lease_);
  } catch (...) {
    failure = std::current_exception();
  }
  lock.lock();
  --connecting_;
  changed_.notify_one();
  if (failure) std::rethrow_exception(failure);
  idle_.push_back(std::move(connection));
  ++open_;
}

Pool::Loan Pool::lend(bool counted) {
  Loan loan(idle_.back().release(), Return{this, counted});
  idle_.pop_back();
  if (counted) ++lent_;
  return loan;
}

void Pool::give_back(Connection* returned, bool counted) {
  std::unique_ptr<Connection> connection(returned);
  const std::lock_guard lock(mutex_);
  if (counted) --lent_;
  if (connection->is_reusable()) {
    idle_.push_back(std::move(connection));
  } else {
    --open_;
  }
  changed_.notify_one();
}

}  // namespace sluice::postgres
