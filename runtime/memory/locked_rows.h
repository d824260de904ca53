// One in-memory table's rows, with their locks.
#pragma once

#include <sluice/store.h>

#include <cstddef>
#include <map>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <vector>

namespace sluice::detail {

class LockedRows {
 public:
  explicit LockedRows(bool owned) : owned_(owned) {}

  std::optional<Tuple> get(const Tuple& key);
  std::vector<Entry> scan(const KeyRange& range, std::size_t limit);

  /// Each locks and validates, or else changes nothing. A branch locks its rows before its ranges.
  bool lock(RowAccess& row, const Branch& holder);
  bool lock(const RangeRead& read, const Branch& holder);

  /// A commit takes the row's value.
  void unlock(RowAccess& row, Outcome outcome);
  void unlock(const RangeRead& read);

 private:
  /// An absent key has a cell only while it is locked.
  struct Cell {
    std::optional<Tuple> value;
    std::size_t readers = 0;
    const Branch* writer = nullptr;
  };
  /// One owner's rows, found by hash so that the number of owners does not matter.
  struct Partition {
    std::map<Tuple, Cell> cells;
    std::vector<const KeyRange*> ranges;
  };

  std::string_view owner_of(const Tuple& key) const { return owned_ ? first_of(key) : std::string_view(); }
  Partition* find(std::string_view owner);
  Partition& find_or_add(std::string_view owner);
  void drop_if_empty(std::string_view owner, const Partition& partition);

  const bool owned_;
  std::mutex mutex_;
  Partition unowned_;
  std::unordered_map<Tuple, Partition> by_owner_;
};

}  // namespace sluice::detail
