#pragma once

#include <sys/types.h>

#include <functional>

namespace sluice::testing_support {

/// A forked process. Make it while this one has no store open, since connections must not cross a fork.
class ChildProcess {
 public:
  using Report = std::function<void(int)>;

  /// `body` waits for `start`. It may report numbers to the parent; an exception makes it fail.
  explicit ChildProcess(const std::function<void(const Report&)>& body);
  /// Kills the process if it has not been waited for.
  ~ChildProcess();
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  void start() const;
  /// Waits for the next report. False if the process has ended instead.
  bool next_report(int& number) const;
  void signal(int number) const;
  /// Waits for the end, and tells whether SIGKILL brought it. Throws if the body failed.
  bool was_killed();

 private:
  pid_t pid_ = 0;
  int socket_ = -1;
};

}  // namespace sluice::testing_support
