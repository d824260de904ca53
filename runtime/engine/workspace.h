// What one stage has read and written at one store.
#pragma once

#include <sluice/store.h>

#include <cstddef>
#include <map>
#include <memory>
#include <utility>
#include <vector>

namespace sluice::detail {

/// Once precommitted it is also the log that answers a replay of its stage.
class Workspace {
 public:
  Store* store = nullptr;
  Branch branch;
  bool has_writes = false;

  /// The access to this key, added if it is the first. Valid until the next call.
  RowAccess& row(StoredTable& table, Tuple&& key);

  /// The keys in the range that this stage has written, in order.
  std::vector<const RowAccess*> writes_in(const StoredTable& table, const KeyRange& range) const;

  /// Leaves only what was read, for validation.
  void drop_writes();
  /// Whether both made the same accesses, in the same order, and wrote the same.
  bool repeats(const Workspace& original) const;
  /// Keeps the capacity of a small workspace for the next transaction.
  void clear();

 private:
  /// Built only once a linear search would cost more.
  std::map<std::pair<const StoredTable*, Tuple>, std::size_t> index_;
};

bool same_range(const KeyRange& left, const KeyRange& right);

/// The first `limit` of the stored rows, as the stage's own writes leave them.
std::vector<std::pair<Tuple, Tuple>> overlay(const RangeRead& stored, const std::vector<const RowAccess*>& writes,
                                             std::size_t limit);

}  // namespace sluice::detail
