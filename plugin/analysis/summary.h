// What a function does, in terms of its inputs. It is computed once for each context and applied at every call.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "analysis/result.h"
#include "analysis/state.h"

namespace sluice::analysis {

/// Whether others can see an object. The order is from the most to the least exposed.
enum class Privacy : std::uint8_t {
  kShared,
  kOutsideTransactions,  ///< A local, which a transaction that starts later shares with others.
  kPrivate,
};

/// A labelled field or variable that encloses a place.
struct Guard {
  ir::SymbolId symbol = ir::kNoSymbol;
  bool is_target = false;    ///< The innermost, whose label a write must respect.
  bool is_accessed = false;  ///< The innermost that is neither constant nor a snapshot.
  Privacy privacy = Privacy::kShared;

  auto key() const { return std::tie(symbol, is_target, is_accessed, privacy); }
  bool operator<(const Guard& other) const { return key() < other.key(); }
  bool operator==(const Guard& other) const { return key() == other.key(); }
};

/// What the caller knows about an input that the callee cannot work out from its type.
struct Fact {
  Privacy privacy = Privacy::kShared;
  std::vector<Guard> guards;
  std::vector<PathId> aliases;     ///< Other inputs that may be the same object.
  bool is_only_alias = false;      ///< It is certainly its one alias.
  std::vector<ir::SymbolId> code;  ///< The functions or classes that it holds; kNoSymbol for an unknown one.

  auto key() const { return std::tie(privacy, guards, aliases, is_only_alias, code); }
  bool operator<(const Fact& other) const { return key() < other.key(); }
  bool operator==(const Fact& other) const { return key() == other.key(); }
};

/// Labels of values are no part of a context: they stay symbolic. So most functions have one or two.
struct Context {
  Depths depths = kOutside;
  bool is_retried = false;
  bool is_in_try = false;
  std::map<PathId, Fact> facts;

  auto key() const { return std::tie(depths, is_retried, is_in_try, facts); }
  bool operator<(const Context& other) const { return key() < other.key(); }
};

/// How a function uses an input, and so which facts about it matter.
enum Use : std::uint8_t {
  kTouched = 1,
  kWritten = 2,
  kHoldsAccessedField = 4,
  kHoldsCode = 8,
  kWrittenByEachAttempt = 16,  ///< Not only by a callable that runs once.
  kIndexed = 32,               ///< Pointer arithmetic shows that it is one of many.
};

/// Returns whether `uses` grew.
inline bool absorb_uses(IntMap<std::uint8_t>& uses, const IntMap<std::uint8_t>& others) {
  return uses.absorb(others, [](std::uint8_t& mine, std::uint8_t theirs) {
    return (std::exchange(mine, mine | theirs) & theirs) != theirs;
  });
}

enum class Via : std::uint8_t { kValue, kPc, kChoice };

/// An atom reaches a sink.
struct Demand {
  TraceId trace = 0;
  Witness sink;
  Via via = Via::kValue;
};

enum class Rule : std::uint8_t {
  kSecrecy,         ///< `first` is an atom, `second` a sink.
  kTrust,           ///< The same.
  kOrder,           ///< Access `second` follows access `first`.
  kOperandOrder,    ///< It may do so, because C++ leaves the order open.
  kOrderedBy,       ///< Access `first` lets outsiders reorder access `second`.
  kRepeatedOutput,  ///< A conflict on access `first` repeats the output, sink `second`.
  kTrappedRetry,
  kLostTransaction,
  kLostLabels,
  kKeptPointer,
  kLimit,
};

/// A finding before it is put into words.
struct Violation {
  Rule rule = Rule::kLimit;
  std::uint32_t first = 0;
  std::uint32_t second = 0;
  Witness where;
  Witness other;  ///< Of `first`, if that is an access.
  TraceId trace = 0;
  Via via = Via::kValue;
  bool is_about_owners = false;  ///< The labels fit, but their owners may not.
};

Check check_of(const Universe& universe, const Violation& violation);

struct Summary;

/// An access or a call, for the stage plans and to find the summaries in use.
struct Event {
  ir::SiteId transaction = 0;  ///< Where the function opened it, if it did.
  bool is_in_transaction = false;
  const Summary* callee = nullptr;
  Witness access;
  SetId stage = kNoSet;
};

struct Exit {
  State state;
  Value result;
};

struct Summary {
  std::uint32_t function = 0;
  std::optional<Exit> returned;
  std::optional<Exit> thrown;
  IntMap<std::uint8_t> inputs;     ///< The Use of each.
  IntMap<IntMap<Demand>> demands;  ///< By sink, then by atom: those that only a caller can settle.

  // What concerns the caller's transaction.
  AccessSet first;  ///< The accesses that may directly follow the caller's.
  AccessSet accesses;
  IntMap<Witness> first_effects;  ///< The outputs in the caller's stage.
  Abort aborts;
  std::optional<Taint> commits;
  std::optional<Witness> staged_call;

  /// For a caller to judge or to report.
  std::map<std::tuple<Rule, std::uint32_t, std::uint32_t, ir::SiteId>, Violation> pending;
  IntMap<Violation> lost;  ///< By site. They count only if no caller supplies what is missing.

  // For the report alone.
  std::vector<Violation> violations;
  std::vector<Event> events;

  /// Joins the next round of a recursion into this one. Returns whether a caller could tell.
  bool absorb(Universe& universe, Summary next);
};

}  // namespace sluice::analysis
