#include "memory/locked_rows.h"

#include <algorithm>

namespace sluice::detail {

LockedRows::Partition* LockedRows::find(std::string_view owner) {
  if (!owned_) return &unowned_;
  const auto found = by_owner_.find(Tuple(owner));
  return found == by_owner_.end() ? nullptr : &found->second;
}

LockedRows::Partition& LockedRows::find_or_add(std::string_view owner) {
  return owned_ ? by_owner_[Tuple(owner)] : unowned_;
}

void LockedRows::drop_if_empty(std::string_view owner, const Partition& partition) {
  if (owned_ && partition.cells.empty() && partition.ranges.empty()) by_owner_.erase(Tuple(owner));
}

std::optional<Tuple> LockedRows::get(const Tuple& key) {
  const std::lock_guard lock(mutex_);
  const Partition* partition = find(owner_of(key));
  if (partition == nullptr) return std::nullopt;
  const auto found = partition->cells.find(key);
  return found == partition->cells.end() ? std::nullopt : found->second.value;
}

std::vector<Entry> LockedRows::scan(const KeyRange& range, std::size_t limit) {
  const std::lock_guard lock(mutex_);
  std::vector<Entry> rows;
  const Partition* partition = find(range.owner);
  if (partition == nullptr) return rows;
  for (auto at = partition->cells.lower_bound(range.start());
       at != partition->cells.end() && rows.size() < limit && range.contains(at->first); ++at) {
    if (at->second.value) rows.push_back({at->first, *at->second.value});
  }
  return rows;
}

bool LockedRows::lock(RowAccess& row, const Branch& holder) {
  const std::lock_guard lock(mutex_);
  const std::string_view owner = owner_of(row.key);
  Partition& partition = find_or_add(owner);
  const auto [at, added] = partition.cells.try_emplace(row.key);
  Cell& cell = at->second;
  bool available = cell.writer == nullptr && (!row.read || cell.value == row.seen);
  if (available && row.written) {
    available = cell.readers == 0 && std::none_of(partition.ranges.begin(), partition.ranges.end(),
                                                  [&](const KeyRange* range) { return range->contains(row.key); });
  }
  if (!available) {
    if (added) partition.cells.erase(at);
    drop_if_empty(owner, partition);
    return false;
  }
  if (row.written) {
    cell.writer = &holder;
  } else {
    ++cell.readers;
  }
  row.cookie = &cell;
  return true;
}

bool LockedRows::lock(const RangeRead& read, const Branch& holder) {
  const std::lock_guard lock(mutex_);
  auto seen = read.seen.begin();
  if (const Partition* partition = find(read.range.owner)) {
    for (auto at = partition->cells.lower_bound(read.range.start());
         at != partition->cells.end() && read.range.contains(at->first); ++at) {
      const Cell& cell = at->second;
      if (cell.writer != nullptr && cell.writer != &holder) return false;
      if (!cell.value) continue;
      if (seen == read.seen.end() || seen->key != at->first || seen->value != *cell.value) return false;
      ++seen;
    }
  }
  if (seen != read.seen.end()) return false;
  find_or_add(read.range.owner).ranges.push_back(&read.range);
  return true;
}

void LockedRows::unlock(RowAccess& row, Outcome outcome) {
  const std::lock_guard lock(mutex_);
  Cell& cell = *static_cast<Cell*>(row.cookie);
  if (row.written) {
    cell.writer = nullptr;
    if (outcome == Outcome::kCommit) cell.value.swap(row.value);
  } else {
    --cell.readers;
  }
  if (cell.value || cell.readers != 0) return;
  const std::string_view owner = owner_of(row.key);
  Partition& partition = find_or_add(owner);
  partition.cells.erase(row.key);
  drop_if_empty(owner, partition);
}

void LockedRows::unlock(const RangeRead& read) {
  const std::lock_guard lock(mutex_);
  Partition& partition = find_or_add(read.range.owner);
  partition.ranges.erase(std::find(partition.ranges.begin(), partition.ranges.end(), &read.range));
  drop_if_empty(read.range.owner, partition);
}

}  // namespace sluice::detail
