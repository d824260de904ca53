// Shared, exclusive and range locks on byte strings, as one process sees them.
#pragma once

#include <sluice/row.h>

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace sluice::detail {

struct Lock {
  enum class Kind { kShared, kExclusive, kRange };
  Kind kind = Kind::kShared;
  std::string key;
  std::string end;  // A range is shared, and runs from `key` to just before this.
};

/// The locks of one branch.
struct LockSet {
  std::string holder;
  std::int64_t session = 0;  // Of the process that took them.
  std::vector<Lock> locks;
};

Tuple encode_lock_set(const LockSet& set);
/// Throws InvalidValue on bad bytes.
LockSet decode_lock_set(std::string_view tuple);

class LockTable {
 public:
  bool conflicts(const LockSet& set) const;
  /// The holder must be new, and free of conflicts.
  void add(LockSet set);
  void remove(const std::string& holder);

  const std::map<std::string, LockSet>& holders() const { return holders_; }

 private:
  bool conflicts(const Lock& lock) const;

  std::map<std::string, LockSet> holders_;
  // These point into `holders_`.
  std::multimap<std::string_view, const Lock*> keys_;
  std::vector<const Lock*> ranges_;
};

}  // namespace sluice::detail
