// Shows the server that a coordinator which is waiting on a later stage still lives.
//
// A beat is an empty pipeline. It renews the backend's state_change and its idle-in-transaction timer, and it is no
// statement, so the server logs nothing.
#pragma once

#include <chrono>
#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>

#include "postgres/connection.h"

namespace sluice::postgres {

class Heartbeat {
  struct Entry {
    Connection* connection;
    std::chrono::steady_clock::time_point due;
    bool beating = false;
  };

 public:
  /// While it exists, the connection belongs to the heartbeat's thread.
  class Watch {
   public:
    Watch(Heartbeat& heartbeat, Connection& connection);
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch();

   private:
    Heartbeat& heartbeat_;
    std::list<Entry>::iterator entry_;
  };

  explicit Heartbeat(std::chrono::milliseconds period) : period_(period), thread_([this] { run(); }) {}
  ~Heartbeat();

 private:
  void run();

  const std::chrono::milliseconds period_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Entry> entries_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace sluice::postgres
