#include "engine/workspace.h"

#include <algorithm>
#include <tuple>

namespace sluice::detail {
namespace {

constexpr std::size_t kLinearRows = 16;
constexpr std::size_t kKeptCapacity = 64;

template <class T>
void clear_or_free(std::vector<T>& items) {
  if (items.capacity() > kKeptCapacity) std::vector<T>().swap(items);
  items.clear();
}

}  // namespace

RowAccess& Workspace::row(StoredTable& table, Tuple&& key) {
  std::vector<RowAccess>& rows = branch.rows;
  if (rows.size() < kLinearRows) {
    for (RowAccess& row : rows) {
      if (row.table == &table && row.key == key) return row;
    }
  } else {
    for (std::size_t i = index_.size(); i < rows.size(); ++i) index_.emplace(std::pair(rows[i].table, rows[i].key), i);
    const auto [at, added] = index_.emplace(std::pair(&table, key), rows.size());
    if (!added) return rows[at->second];
  }
  RowAccess& row = rows.emplace_back();
  row.table = &table;
  row.key = std::move(key);
  return row;
}

std::vector<const RowAccess*> Workspace::writes_in(const StoredTable& table, const KeyRange& range) const {
  std::vector<const RowAccess*> writes;
  if (index_.empty()) {
    for (const RowAccess& row : branch.rows) {
      if (row.table == &table && row.written && range.contains(row.key)) writes.push_back(&row);
    }
    std::sort(writes.begin(), writes.end(), [](const auto* left, const auto* right) { return left->key < right->key; });
    return writes;
  }
  for (auto at = index_.lower_bound({&table, range.start()}); at != index_.end(); ++at) {
    const RowAccess& row = branch.rows[at->second];
    if (row.table != &table || !range.contains(row.key)) break;
    if (row.written) writes.push_back(&row);
  }
  return writes;
}

void Workspace::drop_writes() {
  std::vector<RowAccess>& rows = branch.rows;
  rows.erase(std::remove_if(rows.begin(), rows.end(), [](const RowAccess& row) { return !row.read; }), rows.end());
  for (RowAccess& row : rows) {
    row.written = false;
    row.value.reset();
  }
  has_writes = false;
  index_.clear();
}

bool Workspace::repeats(const Workspace& original) const {
  const auto same_row = [](const RowAccess& left, const RowAccess& right) {
    return std::tie(left.table, left.key, left.read, left.written, left.value) ==
           std::tie(right.table, right.key, right.read, right.written, right.value);
  };
  // Each range was compared as it was replayed.
  return store == original.store && branch.ranges.size() == original.branch.ranges.size() &&
         std::equal(branch.rows.begin(), branch.rows.end(), original.branch.rows.begin(), original.branch.rows.end(),
                    same_row);
}

void Workspace::clear() {
  clear_or_free(branch.rows);
  if (!branch.ranges.empty()) clear_or_free(branch.ranges);
  if (!index_.empty()) index_.clear();
  has_writes = false;
}

bool same_range(const KeyRange& left, const KeyRange& right) {
  return std::tie(left.owner, left.from, left.to, left.to_inclusive) ==
         std::tie(right.owner, right.from, right.to, right.to_inclusive);
}

std::vector<std::pair<Tuple, Tuple>> overlay(const RangeRead& stored, const std::vector<const RowAccess*>& writes,
                                             std::size_t limit) {
  std::vector<std::pair<Tuple, Tuple>> rows;
  auto entry = stored.seen.begin();
  auto write = writes.begin();
  while (rows.size() < limit) {
    const bool more_stored = entry != stored.seen.end();
    if (write != writes.end() && (more_stored ? (*write)->key <= entry->key : stored.range.contains((*write)->key))) {
      if (more_stored && (*write)->key == entry->key) ++entry;
      if ((*write)->value) rows.emplace_back((*write)->key, *(*write)->value);
      ++write;
    } else if (more_stored) {
      rows.emplace_back(entry->key, entry->value);
      ++entry;
    } else {
      break;
    }
  }
  return rows;
}

}  // namespace sluice::detail
