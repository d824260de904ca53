// Numbers the distinct values of a small record, from 0.
#pragma once

#include <cstdint>
#include <deque>
#include <tuple>
#include <unordered_map>

namespace sluice::analysis {

/// `Record::key()` returns a tuple of integers and enums that identifies it. References stay valid.
template <class Record>
class Interner {
 public:
  /// Number 0 is the default record.
  Interner() { intern(Record{}); }

  std::uint32_t intern(const Record& record) {
    const auto [entry, is_new] = numbers_.try_emplace(record.key(), static_cast<std::uint32_t>(records_.size()));
    if (is_new) records_.push_back(record);
    return entry->second;
  }

  const Record& operator[](std::uint32_t number) const { return records_[number]; }

 private:
  using Key = decltype(Record{}.key());

  struct Hash {
    std::size_t operator()(const Key& key) const {
      std::uint64_t hash = 0;
      const auto mix = [&](auto part) { hash = (hash ^ static_cast<std::uint64_t>(part)) * 0x9E3779B97F4A7C15ULL + 1; };
      std::apply([&](auto... parts) { (mix(parts), ...); }, key);
      return hash;
    }
  };

  std::deque<Record> records_;
  std::unordered_map<Key, std::uint32_t, Hash> numbers_;
};

}  // namespace sluice::analysis
