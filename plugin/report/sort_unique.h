#pragma once

#include <algorithm>
#include <vector>

namespace sluice::report {

/// Sorts by `key`, and of the items with one key keeps that with the least `rank`, whatever order they came in.
template <class Item, class Key, class Rank>
void sort_unique(std::vector<Item>& items, const Key& key, const Rank& rank) {
  std::sort(items.begin(), items.end(),
            [&](const Item& a, const Item& b) { return key(a) == key(b) ? rank(a) < rank(b) : key(a) < key(b); });
  const auto same = [&](const Item& a, const Item& b) { return key(a) == key(b); };
  items.erase(std::unique(items.begin(), items.end(), same), items.end());
}

}  // namespace sluice::report
