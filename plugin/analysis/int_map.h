// A persistent map from integers: a big-endian Patricia trie.
//
// A copy costs O(1), and a union or comparison skips the parts that two maps share. That is what keeps the analysis
// of a long function linear, though every block has a state of its own. Not thread-safe.
#pragma once

#include <cstdint>
#include <utility>

namespace sluice::analysis {

template <class Mapped>
class IntMap {
 public:
  using Key = std::uint32_t;

  IntMap() = default;
  IntMap(Key key, Mapped value) : node_(new Leaf{{1, key, 0, 1}, std::move(value)}) {}
  IntMap(const IntMap& other) : node_(other.node_) {
    if (node_ != nullptr) ++node_->references;
  }
  IntMap(IntMap&& other) noexcept : node_(std::exchange(other.node_, nullptr)) {}
  IntMap& operator=(IntMap other) noexcept {
    std::swap(node_, other.node_);
    return *this;
  }
  ~IntMap() {
    if (node_ != nullptr && --node_->references == 0) destroy();
  }

  bool empty() const { return node_ == nullptr; }
  std::uint32_t size() const { return empty() ? 0 : node_->size; }
  bool contains(Key key) const { return find(key) != nullptr; }
  /// True only of copies of one map. Operations that change nothing keep it true.
  bool is(const IntMap& other) const { return node_ == other.node_; }

  const Mapped* find(Key key) const {
    const IntMap* map = this;
    while (!map->empty() && !map->is_leaf()) map = &map->side(key);
    return !map->empty() && map->node_->prefix == key ? &map->value() : nullptr;
  }

  /// The map must not be empty.
  Key first_key() const { return is_leaf() ? node_->prefix : branch().left.first_key(); }

  void set(Key key, Mapped value) {
    absorb(IntMap(key, std::move(value)), [](Mapped& old, const Mapped& fresh) {
      old = fresh;
      return true;
    });
  }

  /// Keeps the old value if there is one.
  void insert(Key key, Mapped value = {}) {
    if (!contains(key)) set(key, std::move(value));
  }

  void erase(Key key) {
    if (contains(key)) *this = without(key);
  }

  /// Adds the entries of `other`. For a key in both, `merge(mine, theirs)` updates the value and says whether it did.
  /// Returns whether anything changed.
  template <class Merge>
  bool absorb(const IntMap& other, const Merge& merge) {
    IntMap united = unite(*this, other, merge);
    if (is(united)) return false;
    *this = std::move(united);
    return true;
  }

  bool absorb(const IntMap& other) {
    return absorb(other, [](Mapped&, const Mapped&) { return false; });
  }

  /// Calls `visit(key, value)` in ascending order. The map may be changed meanwhile.
  template <class Visit>
  void for_each(const Visit& visit) const {
    IntMap(*this).walk(visit);
  }

  /// Calls `visit(key, in_a, in_b)`, with null for a missing value, for every key whose entry is not shared.
  template <class Visit>
  static void for_each_difference(const IntMap& a, const IntMap& b, const Visit& visit) {
    const IntMap none;
    if (a.is(b)) return;
    if (a.empty() || b.empty()) {
      a.walk([&](Key key, const Mapped& value) { visit(key, &value, nullptr); });
      b.walk([&](Key key, const Mapped& value) { visit(key, nullptr, &value); });
    } else if (a.spans_same_keys(b) && a.is_leaf()) {
      visit(a.node_->prefix, &a.value(), &b.value());
    } else if (a.spans_same_keys(b)) {
      for_each_difference(a.branch().left, b.branch().left, visit);
      for_each_difference(a.branch().right, b.branch().right, visit);
    } else if (a.encloses(b)) {
      const bool right = a.goes_right(b.node_->prefix);
      for_each_difference(a.branch().left, right ? none : b, visit);
      for_each_difference(a.branch().right, right ? b : none, visit);
    } else if (b.encloses(a)) {
      const bool right = b.goes_right(a.node_->prefix);
      for_each_difference(right ? none : a, b.branch().left, visit);
      for_each_difference(right ? a : none, b.branch().right, visit);
    } else {
      for_each_difference(a, none, visit);
      for_each_difference(none, b, visit);
    }
  }

 private:
  struct Node {
    std::uint32_t references;
    Key prefix;  // A leaf's key, or the bits above `bit` that a branch's keys share.
    Key bit;     // 0 in a leaf.
    std::uint32_t size;
  };
  struct Leaf : Node {
    Mapped value;
  };
  struct Branch : Node {
    IntMap left;
    IntMap right;
  };

  static Key above(Key key, Key bit) { return key & ~(bit | (bit - 1)); }

  bool is_leaf() const { return node_->bit == 0; }
  const Mapped& value() const { return static_cast<const Leaf*>(node_)->value; }
  const Branch& branch() const { return *static_cast<const Branch*>(node_); }
  bool goes_right(Key key) const { return (key & node_->bit) != 0; }
  const IntMap& side(Key key) const { return goes_right(key) ? branch().right : branch().left; }
  bool spans_same_keys(const IntMap& other) const {
    return node_->bit == other.node_->bit && node_->prefix == other.node_->prefix;
  }
  bool encloses(const IntMap& other) const {
    return node_->bit > other.node_->bit && above(other.node_->prefix, node_->bit) == node_->prefix;
  }

  // Out of line, because g++ 12 mistakes the inlined reference counting for a use after free.
  __attribute__((noinline)) void destroy() {
    if (is_leaf()) {
      delete static_cast<Leaf*>(node_);
    } else {
      delete static_cast<Branch*>(node_);
    }
  }

  template <class Visit>
  void walk(const Visit& visit) const {
    if (empty()) return;
    if (is_leaf()) {
      visit(node_->prefix, value());
    } else {
      branch().left.walk(visit);
      branch().right.walk(visit);
    }
  }

  // Neither map may enclose the other.
  static IntMap fork(IntMap a, IntMap b) {
    if (a.empty()) return b;
    if (b.empty()) return a;
    const Key bit = Key{1} << (31 - __builtin_clz(a.node_->prefix ^ b.node_->prefix));
    if ((a.node_->prefix & bit) != 0) std::swap(a.node_, b.node_);
    const Node header{1, above(a.node_->prefix, bit), bit, a.size() + b.size()};
    IntMap forked;
    forked.node_ = new Branch{header, std::move(a), std::move(b)};
    return forked;
  }

  IntMap with_side(Key key, IntMap replacement) const {
    if (replacement.is(side(key))) return *this;
    return fork(goes_right(key) ? branch().left : branch().right, std::move(replacement));
  }

  IntMap without(Key key) const { return is_leaf() ? IntMap() : with_side(key, side(key).without(key)); }

  template <class Merge>
  static IntMap unite(const IntMap& a, const IntMap& b, const Merge& merge) {
    if (b.empty() || a.is(b)) return a;
    if (a.empty()) return b;
    if (a.encloses(b)) return a.with_side(b.node_->prefix, unite(a.side(b.node_->prefix), b, merge));
    if (b.encloses(a)) return b.with_side(a.node_->prefix, unite(a, b.side(a.node_->prefix), merge));
    if (!a.spans_same_keys(b)) return fork(a, b);
    if (a.is_leaf()) {
      Mapped merged = a.value();
      return merge(merged, b.value()) ? IntMap(a.node_->prefix, std::move(merged)) : a;
    }
    IntMap left = unite(a.branch().left, b.branch().left, merge);
    IntMap right = unite(a.branch().right, b.branch().right, merge);
    if (left.is(a.branch().left) && right.is(a.branch().right)) return a;
    if (left.is(b.branch().left) && right.is(b.branch().right)) return b;
    return fork(std::move(left), std::move(right));
  }

  Node* node_ = nullptr;
};

struct Present {};
using IntSet = IntMap<Present>;

}  // namespace sluice::analysis
