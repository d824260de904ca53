#include "engine/resolver.h"

#include <algorithm>
#include <utility>

namespace sluice::detail {
namespace {

constexpr std::chrono::milliseconds kRetryInterval{100};

Outcome outcome_of(const std::string& decision, const BranchName& name) {
  if (decision == kAbortDecision) return Outcome::kAbort;
  if (decision.rfind(kCommitDecision, 0) != 0) {
    throw StorageError("the decision log's record of transaction " + name.transaction + " is corrupt");
  }
  return decision.find(" " + name.branch) != std::string::npos ? Outcome::kCommit : Outcome::kAbort;
}

bool succeeds(const std::function<void()>& task) {
  try {
    task();
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace

Resolver::Resolver(DecisionLog& log, std::chrono::milliseconds suspect_after)
    : log_(log), log_identity_(log.identity()), suspect_after_(suspect_after) {}

Resolver::~Resolver() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_all();
  if (worker_.joinable()) worker_.join();
}

void Resolver::enlist(const std::string& transaction) {
  const std::lock_guard lock(mutex_);
  enlisted_.insert(transaction);
}

void Resolver::dismiss(const std::string& transaction) {
  const std::lock_guard lock(mutex_);
  enlisted_.erase(transaction);
}

bool Resolver::is_enlisted(const std::string& transaction) {
  const std::lock_guard lock(mutex_);
  return enlisted_.count(transaction) != 0;
}

bool Resolver::is_suspect(const PreparedBranch& branch) const {
  return branch.coordinator == PreparedBranch::Coordinator::kGone ||
         (branch.coordinator == PreparedBranch::Coordinator::kUnknown && branch.age >= suspect_after_);
}

std::vector<InDoubt> Resolver::recover(Store& store, RecoveryMode mode) {
  std::vector<InDoubt> found;
  for (const PreparedBranch& branch : store.prepared()) {
    const BranchName& name = branch.name;
    InDoubt& doubt = found.emplace_back(InDoubt{"", name.transaction, branch.age, InDoubt::Verdict::kRunning, false});
    if (name.log != log_identity_) {
      doubt.verdict = InDoubt::Verdict::kForeign;
      continue;
    }
    if (is_enlisted(name.transaction)) continue;
    std::optional<std::string> decision = log_.find(name.transaction);
    if (!decision && (mode == RecoveryMode::kForce || is_suspect(branch))) {
      // The fence: if the coordinator is merely slow, whichever of us reaches the log first decides for both.
      decision = mode == RecoveryMode::kList ? kAbortDecision : log_.decide(name.transaction, kAbortDecision, {});
    }
    if (!decision) continue;
    const Outcome outcome = outcome_of(*decision, name);
    doubt.verdict = outcome == Outcome::kCommit ? InDoubt::Verdict::kCommit : InDoubt::Verdict::kRollBack;
    if (mode == RecoveryMode::kList) continue;
    doubt.finished = store.resolve(name, outcome);
    // Someone else ended it meanwhile, and may have let the log forget how.
    if (!doubt.finished) found.pop_back();
  }
  return found;
}

bool Resolver::settle(Store& store, const BranchName& name, std::optional<Outcome> outcome) {
  Task task = [this, &store, name, outcome] {
    store.resolve(name, outcome ? *outcome : outcome_of(log_.decide(name.transaction, kAbortDecision, {}), name));
  };
  if (succeeds(task)) return true;
  const std::lock_guard lock(mutex_);
  postponed_.push_back(std::move(task));
  if (!worker_.joinable()) worker_ = std::thread([this] { work(); });
  wake_.notify_all();
  return false;
}

void Resolver::work() {
  std::unique_lock lock(mutex_);
  for (bool last_round = false; !last_round;) {
    wake_.wait(lock, [&] { return closing_ || !postponed_.empty(); });
    last_round = wake_.wait_for(lock, kRetryInterval, [&] { return closing_; });
    std::vector<Task> tasks = std::exchange(postponed_, {});
    lock.unlock();
    tasks.erase(std::remove_if(tasks.begin(), tasks.end(), succeeds), tasks.end());
    lock.lock();
    postponed_.insert(postponed_.end(), tasks.begin(), tasks.end());
  }
}

}  // namespace sluice::detail
