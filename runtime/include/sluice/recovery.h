// Lists and finishes the transactions that are in doubt. `open` and blocked transactions do this by themselves.
#pragma once

#include <sluice/deployment.h>

#include <chrono>
#include <string>
#include <vector>

namespace sluice {

enum class RecoveryMode {
  /// Changes nothing.
  kList,
  /// Finishes what is decided, and rolls back what a dead or suspect coordinator left undecided.
  kFinish,
  /// Also rolls back what a live coordinator has not decided yet. Safe: that coordinator gets RolledBack.
  kForce,
};

/// One stage of a transaction, found prepared at one store.
struct InDoubt {
  enum class Verdict {
    kCommit,
    kRollBack,
    /// Undecided, and its coordinator seems to be at work.
    kRunning,
    /// It answers to another decision log, so only that deployment can finish it.
    kForeign,
  };
  std::string store;
  std::string transaction;
  std::chrono::milliseconds age{0};
  Verdict verdict = Verdict::kRunning;
  /// Whether this call carried the verdict out.
  bool finished = false;
};

/// Creates no store. Throws if one is missing or cannot be reached.
std::vector<InDoubt> recover(const Deployment& deployment, RecoveryMode mode = RecoveryMode::kFinish);

}  // namespace sluice
