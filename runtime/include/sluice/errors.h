// What the runtime throws. Unless its comment says otherwise, an error out of `transact` means a full rollback.
#pragma once

#include <stdexcept>

namespace sluice {

struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A deployment, or its file, is wrong.
struct ConfigurationError : Error {
  using Error::Error;
};

/// A label, a principal or a stage order contradicts what a store has recorded or is trusted with.
struct LabelError : Error {
  using Error::Error;
};

/// A handle was used with another database, or outside its transaction.
struct UsageError : Error {
  using Error::Error;
};

/// A key or value that the store cannot hold, or a stored one that the C++ type cannot.
struct InvalidValue : Error {
  using Error::Error;
};

/// An access came after one of a later, or an unordered, stage. No store heard of it.
struct StageOrderError : Error {
  using Error::Error;
};

/// Someone outside a table's OrderedBy could have delayed this transaction on its way there.
struct OrderedByError : Error {
  using Error::Error;
};

/// Run again after a conflict, the body did not repeat its precommitted stages.
struct ReplayError : Error {
  using Error::Error;
};

/// A store refused: its disk is full, or its data is read-only, corrupt or of a newer format.
struct StorageError : Error {
  using Error::Error;
};

/// A store cannot be reached for now.
struct Unavailable : Error {
  using Error::Error;
};

/// The transaction lost its locks, was fenced by recovery, or joined one that failed. It may be run again.
struct RolledBack : Error {
  using Error::Error;
};

/// The deadline given to `transact` passed.
struct DeadlineExceeded : Error {
  using Error::Error;
};

/// The transaction may or may not have committed; it ends whole or absent. Do not run it again blindly.
struct OutcomeUnknown : Error {
  using Error::Error;
};

/// The transaction committed, and an `on_commit` effect threw. std::rethrow_if_nested gives its exception.
struct EffectError : Error {
  using Error::Error;
};

}  // namespace sluice
