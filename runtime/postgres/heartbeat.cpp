#include "postgres/heartbeat.h"

namespace sluice::postgres {

using Clock = std::chrono::steady_clock;

Heartbeat::Watch::Watch(Heartbeat& heartbeat, Connection& connection) : heartbeat_(heartbeat) {
  const std::lock_guard lock(heartbeat.mutex_);
  entry_ = heartbeat.entries_.insert(heartbeat.entries_.end(), {&connection, Clock::now() + heartbeat.period_ / 2});
}

Heartbeat::Watch::~Watch() {
  std::unique_lock lock(heartbeat_.mutex_);
  heartbeat_.changed_.wait(lock, [&] { return !entry_->beating; });
  heartbeat_.entries_.erase(entry_);
}

Heartbeat::~Heartbeat() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Heartbeat::run() {
  std::unique_lock lock(mutex_);
  while (!changed_.wait_for(lock, period_, [&] { return stopping_; })) {
    for (Entry& entry : entries_) {
      if (Clock::now() < entry.due) continue;
      entry.beating = true;
      lock.unlock();
      entry.connection->pipeline({});  // If the connection is lost, its branch finds out when it ends.
      lock.lock();
      entry.beating = false;
      changed_.notify_all();
    }
  }
}

}  // namespace sluice::postgres
