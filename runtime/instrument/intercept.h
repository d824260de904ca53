// Watches, delays or breaks the messages between a coordinator and its stores.
#pragma once

#include <sluice/store.h>

#include <functional>
#include <string_view>

namespace sluice::instrument {

/// The pointers are null where they do not apply, and last only as long as the hook.
struct Message {
  enum class Kind {
    kGet,
    kScan,
    kPrecommit,
    kRelease,
    kFinish,
    kListPrepared,
    kResolve,
    kDecide,
    kCommitCarried,
    kFind
  };

  Kind kind = Kind::kGet;
  std::string_view store;
  const StoredTable* table = nullptr;  // kGet, kScan
  const Tuple* key = nullptr;          // kGet
  const KeyRange* range = nullptr;     // kScan
  const Branch* branch = nullptr;      // kPrecommit, kRelease, kFinish
  Outcome outcome = Outcome::kAbort;   // kFinish, kResolve
  bool accepted = false;               // After kPrecommit
};

const char* name_of(Message::Kind kind);

/// Each is optional, and runs on the sender's thread. An exception from `before` loses the request, and one from
/// `after` loses the reply.
struct Hooks {
  std::function<void(const Message&)> before;
  std::function<void(const Message&)> after;
  /// Asked about each precommit. True answers it with a conflict, without troubling the store.
  std::function<bool(const Message&)> refuse;
};

/// Opens the deployment's stores, and returns it with each of them, and the decision log, behind the hooks.
Deployment intercept(Deployment deployment, const Hooks& hooks);

}  // namespace sluice::instrument
