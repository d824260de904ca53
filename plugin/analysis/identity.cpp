#include "analysis/identity.h"

#include <algorithm>

namespace sluice::analysis {
namespace {

constexpr unsigned kMaxTermDepth = 8;
// Forgetting a relation is safe, and keeps a function of many early returns linear.
constexpr unsigned kMaxRelations = 64;

std::uint8_t mirrored(unsigned relation) {
  return (relation & ir::kEqual) | ((relation & ir::kLess) != 0 ? ir::kGreater : 0) |
         ((relation & ir::kGreater) != 0 ? ir::kLess : 0);
}

}  // namespace

TermId Terms::make(Term term) {
  if (!enabled_) return kUnknownTerm;
  const bool needs_right = term.kind == TermKind::kOffset || term.kind == TermKind::kCompare;
  const bool needs_left = needs_right || term.kind == TermKind::kMember || term.kind == TermKind::kElement;
  if ((needs_left && term.left == kUnknownTerm) || (needs_right && term.right == kUnknownTerm)) return kUnknownTerm;
  const Term& left = terms_[term.left];
  const Term& right = terms_[term.right];
  term.depth = std::max(left.depth, right.depth) + 1;
  term.computed_before =
      term.kind == TermKind::kComputed ? term.detail + 1 : std::max(left.computed_before, right.computed_before);
  return term.depth > kMaxTermDepth ? kUnknownTerm : terms_.intern(term);
}

TermId Terms::negation(TermId condition) {
  Term term = terms_[condition];
  if (term.kind == TermKind::kConstant && (term.detail == ir::kTrueConstant || term.detail == ir::kFalseConstant)) {
    return make({TermKind::kConstant, 0, 0, term.detail == ir::kTrueConstant ? ir::kFalseConstant : ir::kTrueConstant});
  }
  if (term.kind != TermKind::kCompare) return kUnknownTerm;
  term.detail ^= ir::kAnyRelation;
  return make(term);
}

bool Terms::depend_only_on_inputs(TermId a, TermId b) const {
  return a != kUnknownTerm && b != kUnknownTerm && terms_[a].computed_before == 0 && terms_[b].computed_before == 0;
}

bool Terms::compares_two_inputs(TermId condition) const {
  const Term& term = terms_[condition];
  return term.kind == TermKind::kCompare && term.left != term.right && depend_only_on_inputs(term.left, term.right) &&
         terms_[term.left].kind != TermKind::kConstant && terms_[term.right].kind != TermKind::kConstant;
}

void Terms::assume(Relations& known, TermId condition) {
  const Term& term = terms_[condition];
  if (term.kind != TermKind::kCompare || known.size() >= kMaxRelations) return;
  const std::uint32_t pair = pairs_.intern({std::min(term.left, term.right), std::max(term.left, term.right)});
  const std::uint8_t stated = term.left <= term.right ? term.detail : mirrored(term.detail);
  const std::uint8_t* before = known.find(pair);
  known.set(pair, before != nullptr ? *before & stated : stated);
}

std::uint8_t Terms::relation(const Relations& known, TermId a, TermId b) const {
  if (terms_[a].kind == TermKind::kAnyOwner || terms_[b].kind == TermKind::kAnyOwner) return ir::kEqual;
  if (a == kUnknownTerm || b == kUnknownTerm) return ir::kAnyRelation;
  if (a == b) return ir::kEqual;
  bool may_be_equal = true;
  known.for_each([&](std::uint32_t pair, std::uint8_t stated) {
    if (pairs_[pair].key() == std::make_tuple(std::min(a, b), std::max(a, b)))
      may_be_equal = (stated & ir::kEqual) != 0;
  });
  return (may_be_equal ? ir::kEqual : 0) | (is_at_most(known, a, b) ? 0 : ir::kGreater) |
         (is_at_most(known, b, a) ? 0 : ir::kLess);
}

bool Terms::is_at_most(const Relations& known, TermId a, TermId b) const {
  IntSet at_least_a(a, {});
  for (std::uint32_t before = 0; before != at_least_a.size() && !at_least_a.contains(b);) {
    before = at_least_a.size();
    known.for_each([&](std::uint32_t number, std::uint8_t relation) {
      const TermPair& pair = pairs_[number];
      if ((relation & ir::kGreater) == 0 && at_least_a.contains(pair.low)) at_least_a.insert(pair.high);
      if ((relation & ir::kLess) == 0 && at_least_a.contains(pair.high)) at_least_a.insert(pair.low);
    });
  }
  return at_least_a.contains(b);
}

bool Terms::is_known_to_be(bool truth, const Relations& known, TermId condition) const {
  const Term& term = terms_[condition];
  if (term.kind == TermKind::kConstant) return term.detail == (truth ? ir::kTrueConstant : ir::kFalseConstant);
  if (term.kind != TermKind::kCompare || !depend_only_on_inputs(term.left, term.right)) return false;
  return (relation(known, term.left, term.right) & (truth ? ~term.detail : term.detail)) == 0;
}

std::vector<TermId> Terms::conditions(const Relations& known) {
  std::vector<TermId> all;
  known.for_each([&](std::uint32_t pair, std::uint8_t relation) {
    all.push_back(make({TermKind::kCompare, pairs_[pair].low, pairs_[pair].high, relation}));
  });
  return all;
}

bool Terms::weaken(Relations& known, const Relations& other) {
  const Relations before = known;
  Relations::for_each_difference(before, other, [&](auto pair, const std::uint8_t* mine, const std::uint8_t* theirs) {
    if (mine == nullptr) return;
    const std::uint8_t either = *mine | (theirs != nullptr ? *theirs : std::uint8_t{ir::kAnyRelation});
    if (either == ir::kAnyRelation) {
      known.erase(pair);
    } else if (either != *mine) {
      known.set(pair, either);
    }
  });
  return !known.is(before);
}

}  // namespace sluice::analysis
