#include "engine/participants.h"

#include <exception>

namespace sluice::detail {
namespace {

constexpr std::size_t kKeptWorkspaces = 16;
constexpr std::size_t kBranchIdBytes = 8;
constexpr std::chrono::milliseconds kLogRetryInterval{100};

}  // namespace

void Participants::truncate(std::size_t size) {
  while (size_ > size) pool_[--size_]->clear();
  if (size == 0) {
    held_ = 0;
    if (pool_.size() > kKeptWorkspaces) pool_.resize(kKeptWorkspaces);
    if (!id_.empty()) forget_id();
  }
}

void Participants::forget_id() {
  engine_->resolver().dismiss(id_);
  id_.clear();
}

void Participants::name(Branch& branch) {
  if (id_.empty()) {
    id_ = random_id();
    engine_->resolver().enlist(id_);
  }
  branch.name = {engine_->resolver().log_identity(), id_, random_id(kBranchIdBytes)};
}

Store* Participants::precommit(std::string_view conflict_label, std::size_t owner_depth) {
  for (std::size_t i = held_; i < size_; ++i) {
    Workspace& workspace = *pool_[i];
    Branch& branch = workspace.branch;
    branch.conflict_label = conflict_label;
    branch.owner_depth = owner_depth;
    if (!workspace.has_writes) {
      branch.mode = Branch::Mode::kReadOnly;
    } else if (engine_->decision_carries(*workspace.store)) {
      branch.mode = Branch::Mode::kWithDecision;
    } else {
      branch.mode = Branch::Mode::kPrepare;
    }
    try {
      if (branch.mode == Branch::Mode::kPrepare) name(branch);
      if (workspace.store->precommit(branch)) continue;
    } catch (const Unavailable&) {
      withdraw_stage(i, branch.mode == Branch::Mode::kPrepare);
      throw;
    } catch (...) {
      withdraw_stage(i, false);
      throw;
    }
    withdraw_stage(i, false);
    return workspace.store;
  }
  held_ = size_;
  return nullptr;
}

void Participants::withdraw_stage(std::size_t failed, bool maybe_prepared) {
  Workspace& workspace = *pool_[failed];
  workspace.branch.hold.reset();
  if (maybe_prepared) engine_->resolver().settle(*workspace.store, workspace.branch.name, Outcome::kAbort);
  release_reads(held_, failed);
  finish_writes(held_, failed, Outcome::kAbort);
}

/// False if some locks may have been lost early. The rest are released all the same. Unlike commits these run
/// forwards, so that not even the time for which a stage is held shows whether a later one only read.
bool Participants::release_reads(std::size_t first, std::size_t end) {
  bool all_held = true;
  for (std::size_t i = first; i < end; ++i) {
    Workspace& workspace = *pool_[i];
    if (workspace.branch.mode != Branch::Mode::kReadOnly) continue;
    try {
      workspace.store->release(workspace.branch);
    } catch (const std::exception&) {
      all_held = false;
    }
    workspace.branch.hold.reset();
  }
  return all_held;
}

/// Without an outcome, the log is left to decide. False if some branch is still to be ended in the background.
bool Participants::finish_writes(std::size_t first, std::size_t end, std::optional<Outcome> outcome) {
  bool all_ended = true;
  while (end-- > first) {
    Store& store = *pool_[end]->store;
    Branch& branch = pool_[end]->branch;
    if (branch.mode == Branch::Mode::kReadOnly) continue;
    const bool prepared = branch.mode == Branch::Mode::kPrepare;
    bool ended = outcome || !prepared;
    try {
      if (ended) store.finish(branch, outcome.value_or(Outcome::kAbort));
    } catch (const std::exception&) {
      ended = false;
    }
    branch.hold.reset();
    if (!ended && prepared) all_ended &= engine_->resolver().settle(store, branch.name, outcome);
  }
  return all_ended;
}

/// Makes the commit durable. False if recovery has fenced this transaction.
bool Participants::decide() {
  carried_.clear();
  std::string proposal;
  Workspace* prepared = nullptr;
  std::size_t writers = 0;
  for (std::size_t i = 0; i < held_; ++i) {
    Branch& branch = pool_[i]->branch;
    if (branch.mode == Branch::Mode::kReadOnly) continue;
    ++writers;
    if (branch.mode == Branch::Mode::kWithDecision) {
      carried_.push_back(&branch);
    } else {
      prepared = pool_[i].get();
      proposal += " " + branch.name.branch;
    }
  }
  DecisionLog& log = engine_->log();
  if (prepared == nullptr) {
    if (!carried_.empty()) log.commit_carried(carried_);
    return true;
  }
  proposal.insert(0, kCommitDecision);

  // The log is insert-once, so asking again is safe. Once a request has gone unanswered, only an answer settles it.
  Environment& environment = engine_->environment();
  std::optional<std::chrono::steady_clock::time_point> give_up;
  for (std::string cause;; environment.back_off(kLogRetryInterval)) {
    try {
      return proposal == (writers == 1 ? log.decide_sole(id_, proposal, *prepared->store, prepared->branch)
                                       : log.decide(id_, proposal, carried_));
    } catch (const Unavailable& error) {
      cause = error.what();
    } catch (const Error& error) {
      if (!give_up) throw;
      cause = error.what();
    }
    if (!give_up) give_up = environment.now() + engine_->deployment().outage_patience;
    if (environment.now() >= *give_up) {
      throw OutcomeUnknown("transaction " + id_ + " may or may not have committed: " + cause);
    }
  }
}

void Participants::commit() {
  std::optional<Outcome> outcome = Outcome::kAbort;
  std::exception_ptr error;
  try {
    if (!release_reads(0, held_)) throw RolledBack("a store lost this transaction's locks, so it was rolled back");
    if (!decide()) throw RolledBack("recovery took this transaction's coordinator for dead, and rolled it back");
    outcome = Outcome::kCommit;
  } catch (const OutcomeUnknown&) {
    outcome.reset();
    error = std::current_exception();
  } catch (const std::exception&) {
    error = std::current_exception();
  }
  if (finish_writes(0, held_, outcome) && !error && !id_.empty()) engine_->log().forget(id_);
  truncate(0);
  if (error) std::rethrow_exception(error);
}

void Participants::roll_back() {
  release_reads(0, held_);
  finish_writes(0, held_, Outcome::kAbort);
  truncate(0);
}

}  // namespace sluice::detail
