// Value numbering, to tell when two records have the same owner. Equal terms mean equal values.
#pragma once

#include <cstdint>
#include <vector>

#include "analysis/int_map.h"
#include "analysis/interner.h"
#include "analysis/path.h"

namespace sluice::analysis {

using TermId = std::uint32_t;

/// Nothing is known of the value, not even that it equals another with this term.
inline constexpr TermId kUnknownTerm = 0;

enum class TermKind : std::uint8_t {
  kUnknown,
  kAnyOwner,  ///< What sluice::Owner means in a downgrade: whichever owner the value is then used for.
  kEntry,     ///< What path `detail` held on entry.
  kAddress,   ///< The address of path `detail`.
  kConstant,  ///< Constant number `detail`.
  kComputed,  ///< What instruction `detail` last gave; for a call, the callee's term `left`.
  kMember,    ///< Member `detail` of `left`.
  kOffset,    ///< `left` + `right`.
  kElement,   ///< What lies at address `left`, within the plural path `detail`.
  kCompare,   ///< Whether `left` and `right` are in the ir::Relation `detail`.
};

struct Term {
  TermKind kind = TermKind::kUnknown;
  TermId left = kUnknownTerm;
  TermId right = kUnknownTerm;
  std::uint32_t detail = 0;
  ir::SymbolId variable = ir::kNoSymbol;  ///< For kComputed: where it was found, to name it in messages.

  std::uint32_t computed_before = 0;  ///< One past the last instruction that it depends on.
  std::uint8_t depth = 0;

  auto key() const { return std::make_tuple(kind, left, right, detail, variable); }
};

struct TermPair {
  TermId low = kUnknownTerm;
  TermId high = kUnknownTerm;

  auto key() const { return std::make_tuple(low, high); }
};

/// For pairs of terms, the ir::Relation that they are known to be in.
using Relations = IntMap<std::uint8_t>;

class Terms {
 public:
  /// Without owner labels every term is unknown, at no cost.
  explicit Terms(bool enabled) : enabled_(enabled) {}

  bool enabled() const { return enabled_; }
  const Term& operator[](TermId term) const { return terms_[term]; }

  /// Unknown if a part is.
  TermId make(Term term);
  TermId negation(TermId condition);

  /// Whether a caller, knowing more of its arguments, could settle how the two compare.
  bool depend_only_on_inputs(TermId a, TermId b) const;

  bool compares_two_inputs(TermId condition) const;

  void assume(Relations& known, TermId condition);
  /// The ways in which `a` may compare with `b`.
  std::uint8_t relation(const Relations& known, TermId a, TermId b) const;
  /// Whether the condition is known to be `truth`.
  bool is_known_to_be(bool truth, const Relations& known, TermId condition) const;
  /// What is known, as conditions.
  std::vector<TermId> conditions(const Relations& known);
  /// Keeps what holds in both. Returns whether `known` changed.
  static bool weaken(Relations& known, const Relations& other);

 private:
  bool is_at_most(const Relations& known, TermId a, TermId b) const;

  bool enabled_;
  Interner<Term> terms_;
  Interner<TermPair> pairs_;
};

}  // namespace sluice::analysis
