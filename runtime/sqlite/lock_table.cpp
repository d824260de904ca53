#include "sqlite/lock_table.h"

#include <sluice/errors.h>

#include <algorithm>

namespace sluice::detail {

Tuple encode_lock_set(const LockSet& set) {
  Tuple tuple;
  append_string(tuple, set.holder);
  append_integer(tuple, set.session);
  for (const Lock& lock : set.locks) {
    append_integer(tuple, static_cast<std::int64_t>(lock.kind));
    append_string(tuple, lock.key);
    if (lock.kind == Lock::Kind::kRange) append_string(tuple, lock.end);
  }
  return tuple;
}

LockSet decode_lock_set(std::string_view tuple) {
  TupleReader reader(tuple);
  LockSet set;
  set.holder = reader.take_string();
  set.session = reader.take_integer();
  while (!reader.done()) {
    const std::int64_t kind = reader.take_integer();
    if (kind < 0 || kind > static_cast<std::int64_t>(Lock::Kind::kRange)) throw InvalidValue("unknown kind of lock");
    Lock& lock = set.locks.emplace_back();
    lock.kind = static_cast<Lock::Kind>(kind);
    lock.key = reader.take_string();
    if (lock.kind == Lock::Kind::kRange) lock.end = reader.take_string();
  }
  return set;
}

bool LockTable::conflicts(const Lock& lock) const {
  const bool exclusive = lock.kind == Lock::Kind::kExclusive;
  for (auto at = keys_.lower_bound(lock.key); at != keys_.end(); ++at) {
    if (lock.kind == Lock::Kind::kRange ? at->first >= lock.end : at->first != lock.key) break;
    if (exclusive || at->second->kind == Lock::Kind::kExclusive) return true;
  }
  return exclusive && std::any_of(ranges_.begin(), ranges_.end(),
                                  [&](const Lock* range) { return range->key <= lock.key && lock.key < range->end; });
}

bool LockTable::conflicts(const LockSet& set) const {
  return std::any_of(set.locks.begin(), set.locks.end(), [&](const Lock& lock) { return conflicts(lock); });
}

void LockTable::add(LockSet set) {
  const auto [at, added] = holders_.try_emplace(set.holder);
  if (!added) return;
  at->second = std::move(set);
  for (const Lock& lock : at->second.locks) {
    if (lock.kind == Lock::Kind::kRange) {
      ranges_.push_back(&lock);
    } else {
      keys_.emplace(lock.key, &lock);
    }
  }
}

void LockTable::remove(const std::string& holder) {
  const auto found = holders_.find(holder);
  if (found == holders_.end()) return;
  const std::vector<Lock>& locks = found->second.locks;
  for (const Lock& lock : locks) {
    if (lock.kind == Lock::Kind::kRange) continue;
    auto at = keys_.lower_bound(lock.key);
    while (at->second != &lock) ++at;
    keys_.erase(at);
  }
  const auto is_held = [&](const Lock* range) {
    return !std::less<>()(range, locks.data()) && std::less<>()(range, locks.data() + locks.size());
  };
  ranges_.erase(std::remove_if(ranges_.begin(), ranges_.end(), is_held), ranges_.end());
  holders_.erase(found);
}

}  // namespace sluice::detail
