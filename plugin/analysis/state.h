// What holds at one point of a function, over all the paths that reach it.
#pragma once

#include <cstdint>
#include <memory>

#include "analysis/universe.h"

namespace sluice::analysis {

/// An event to show the user: where to report it, and the calls from there down to the event itself.
struct Witness {
  ir::SiteId anchor = 0;
  std::uint32_t function = 0;  ///< The index of the function that holds the anchor.
  ir::SymbolId symbol = ir::kNoSymbol;
  bool writes = false;
  TraceId descent = 0;
};

/// The branches whose paths have not met again, innermost first. Each is known by the depth, in the post-dominator
/// tree, of the block where they meet.
class Pc {
 public:
  Taint taint() const { return top_ ? top_->taint : Taint(); }
  void branch(std::uint32_t meeting_depth, const Taint& condition);
  /// Drops the branches that meet at a block of this depth.
  void arrive(std::uint32_t depth);
  /// For a path that never meets the others again.
  void make_permanent();
  bool absorb(const Pc& other);

  template <class Change>
  void map_taints(const Change& change) {
    if (!top_) return;
    Pc below{top_->below};
    below.map_taints(change);
    top_ = std::make_shared<const Branch>(Branch{top_->depth, change(top_->taint), below.top_});
  }

  Pc() = default;

 private:
  struct Branch {
    std::uint32_t depth;
    Taint taint;  // With that of all below.
    std::shared_ptr<const Branch> below;
  };
  using Stack = std::shared_ptr<const Branch>;

  explicit Pc(Stack top) : top_(std::move(top)) {}
  static Stack join(const Stack& a, const Stack& b);

  Stack top_;
};

/// Keyed by Universe::accesses.
using AccessSet = IntMap<Witness>;

/// What decides that a transaction rolls back, and one place where it does.
struct Abort {
  Taint decision;
  Witness where;

  bool absorb(const Abort& other);
};

inline bool absorb_aborts(IntMap<Abort>& aborts, const IntMap<Abort>& others) {
  return aborts.absorb(others, [](Abort& mine, const Abort& theirs) { return mine.absorb(theirs); });
}

/// The nesting depths that are possible, as a mask. Bit 0 means outside any transaction.
using Depths = std::uint8_t;
inline constexpr Depths kOutside = 1;
inline constexpr Depths kInOneTransaction = 2;

/// Whether the deepest nesting that `a` allows is deeper than any that `b` does.
inline bool is_deeper(Depths a, Depths b) { return __builtin_clz(a) < __builtin_clz(b); }

struct TransactionState {
  Depths depths = kOutside;
  ir::SiteId opened_at = 0;  ///< 0 if the caller opened it.
  AccessSet last;            ///< The accesses that no other has followed yet.
  AccessSet seen;
  IntMap<Abort> undone;     ///< For each write, what decided the exception that is now unwinding past it.
  IntMap<Witness> effects;  ///< Outputs that a retry would repeat, keyed by Universe::sinks.
  IntMap<Value> deferred;   ///< Callables, keyed by their function.
  Taint doubt;              ///< What decides that no call so far has failed.
  Taint commit_pc;          ///< What decided a commit that only some paths made.

  bool is_open() const { return depths > kOutside; }
};

struct State {
  IntMap<Value> memory;  ///< By root. A missing input is as it was on entry; anything else missing is dead.
  Pc pc;
  TransactionState transaction;
  Relations relations;
  IntMap<Value> exceptions;  ///< Those in flight, by type.
};

/// Joins, and returns whether `state` grew.
bool absorb(Universe& universe, State& state, const State& other);

/// Forgets who the owners are that instructions from `position` on computed, before a loop computes them anew.
void forget_owners(Universe& universe, State& state, std::uint32_t position);

}  // namespace sluice::analysis
