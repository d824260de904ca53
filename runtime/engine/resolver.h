// Ends the prepared branches that their own coordinator did not, or could not.
#pragma once

#include <sluice/recovery.h>
#include <sluice/store.h>

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <thread>
#include <vector>

namespace sluice::detail {

/// A decision to commit names its branches, so that one left over from a failed attempt is never committed.
inline constexpr const char* kAbortDecision = "abort";
inline constexpr const char* kCommitDecision = "commit";

class Resolver {
 public:
  Resolver(DecisionLog& log, std::chrono::milliseconds suspect_after);
  /// Tries the postponed work once more; what still fails is left to recovery.
  ~Resolver();

  const std::string& log_identity() const { return log_identity_; }

  /// Between these calls the transaction is known to be running in this process, whatever a store thinks.
  void enlist(const std::string& transaction);
  void dismiss(const std::string& transaction);

  /// The result's `store` fields are left empty.
  std::vector<InDoubt> recover(Store& store, RecoveryMode mode);

  /// Ends the branch now, or else in the background as soon as that can be done. Without an outcome, the log is
  /// fenced and its decision applies. True if it is already done.
  bool settle(Store& store, const BranchName& name, std::optional<Outcome> outcome);

 private:
  using Task = std::function<void()>;

  bool is_enlisted(const std::string& transaction);
  bool is_suspect(const PreparedBranch& branch) const;
  void work();

  DecisionLog& log_;
  const std::string log_identity_;
  const std::chrono::milliseconds suspect_after_;

  std::mutex mutex_;
  std::set<std::string> enlisted_;
  std::vector<Task> postponed_;
  bool closing_ = false;
  std::condition_variable wake_;
  std::thread worker_;  // Started by the first postponed task.
};

}  // namespace sluice::detail
