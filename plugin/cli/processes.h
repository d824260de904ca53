// Child processes, each with a scratch directory, that end and are cleaned up when the run is interrupted.
#pragma once

#include <sys/types.h>

#include <csignal>
#include <map>
#include <string>
#include <vector>

namespace sluice::cli {

struct Finished {
  std::size_t job = 0;
  int exit_code = 0;
  int signal = 0;      ///< What killed it, or 0.
  std::string output;  ///< Standard output and error together.
};

/// Only one may exist at a time, because it takes over the signals that end a program.
class Processes {
 public:
  Processes();
  ~Processes();
  Processes(const Processes&) = delete;
  Processes& operator=(const Processes&) = delete;

  /// Makes an empty directory for the job. It lasts until the job's result is discarded.
  std::string prepare(std::size_t job);
  void discard(std::size_t job);

  /// The job must be prepared. An entry of `environment` is NAME=VALUE, or NAME alone to unset it.
  void start(std::size_t job, const std::vector<std::string>& command, const std::vector<std::string>& environment);

  /// Waits for any running job. If a signal asks the program to end, cleans up and ends it by that signal.
  Finished wait();

  std::size_t running() const { return jobs_.size(); }
  std::string directory_of(std::size_t job) const { return scratch_ + "/" + std::to_string(job); }

 private:
  void clean_up();

  std::string scratch_;
  std::map<pid_t, std::size_t> jobs_;
  sigset_t awaited_{};
  sigset_t former_mask_{};
};

/// The processors that this process may use.
unsigned processor_count();

}  // namespace sluice::cli
