#include "analysis/value.h"

#include <algorithm>

namespace sluice::analysis {
namespace {

// A larger taint goes without the step, since copying it at every step would make the analysis quadratic.
constexpr std::uint32_t kMaxTracedAtoms = 16;

}  // namespace

Taint restricted_to(const Taint& taint, unsigned facets) {
  if (facets == Atom::kAllFacets) return taint;
  Taint kept;
  taint.for_each([&](std::uint32_t bits, TraceId trace) {
    const Atom atom = Atom(bits).restricted_to(facets);
    if (atom.facets() != 0) kept.insert(atom.bits(), trace);
  });
  return kept;
}

Value Values::pointer_to(PathId path) {
  return {{}, {}, IntSet(path, {}), {}, terms_.make({TermKind::kAddress, 0, 0, path})};
}

Value Values::initial(PathId path) {
  return {{}, IntSet(path, {}), {}, {}, terms_.make({TermKind::kEntry, 0, 0, path})};
}

bool Values::is_untouched(const Value& value, PathId path) {
  return value.taint.empty() && value.pointees.empty() && value.copies.size() == 1 && value.copies.contains(path);
}

Value Values::member(const Value& value, ir::SymbolId step) {
  if (step == ir::kRestStep) return collapse(value);
  const Value* listed = value.members.find(step);
  return listed != nullptr ? *listed : unlisted_member(value, step);
}

Value Values::unlisted_member(const Value& value, ir::SymbolId step) {
  Value member{value.taint, {}, value.pointees, {}};
  value.copies.for_each([&](PathId input, Present) { member.copies.insert(paths_.member(input, step)); });
  const Term& whole = terms_[value.identity];
  member.identity = whole.kind == TermKind::kEntry
                        ? terms_.make({TermKind::kEntry, 0, 0, paths_.member(whole.detail, step)})
                        : terms_.make({TermKind::kMember, value.identity, 0, step});
  return member;
}

bool Values::absorb(Value& value, const Value& other) {
  bool grew = false;
  const IntMap<Value> before = value.members;
  IntMap<Value>::for_each_difference(before, other.members, [&](auto step, const Value* mine, const Value* theirs) {
    Value joined = mine != nullptr ? *mine : unlisted_member(value, step);
    if (absorb(joined, theirs != nullptr ? *theirs : unlisted_member(other, step)) || mine == nullptr) {
      value.members.set(step, std::move(joined));
      grew = true;
    }
  });
  grew |= value.taint.absorb(other.taint);
  grew |= value.copies.absorb(other.copies);
  grew |= value.pointees.absorb(other.pointees);
  if (value.identity != other.identity && value.identity != kUnknownTerm) {
    value.identity = kUnknownTerm;
    grew = true;
  }
  return grew;
}

void Values::add_taint(Value& value, const Taint& taint) {
  if (!taint.empty()) value = map_taints(std::move(value), [&](const Taint& own) { return united(own, taint); });
}

Taint Values::flatten(const Value& value) const {
  Taint all;
  for_each_node(value, [&](const Value& node) {
    all.absorb(node.taint);
    node.copies.for_each([&](PathId input, Present) { all.insert(Atom::input(input).bits()); });
  });
  return all;
}

Value Values::collapse(const Value& value) {
  Value whole;
  for_each_node(value, [&](const Value& node) {
    whole.taint.absorb(node.taint);
    whole.pointees.absorb(node.pointees);
    node.copies.for_each([&](PathId input, Present) { whole.copies.insert(paths_.member(input, ir::kRestStep)); });
  });
  return whole;
}

Value Values::bounded(const Value& value) {
  Value result = value;
  std::vector<ir::SymbolId> enclosing;
  bound(result, enclosing);
  return result;
}

bool Values::bound(Value& value, std::vector<ir::SymbolId>& enclosing) {
  bool changed = false;
  value.members.for_each([&](ir::SymbolId step, Value member) {
    if (member.members.empty()) return;
    const bool is_repeated =
        paths_.is_field(step) && std::find(enclosing.begin(), enclosing.end(), step) != enclosing.end();
    const bool is_too_deep = is_repeated || enclosing.size() >= Paths::kMaxLength;
    if (is_too_deep) member = collapse(member);
    enclosing.push_back(step);
    if (is_too_deep || bound(member, enclosing)) {
      value.members.set(step, std::move(member));
      changed = true;
    }
    enclosing.pop_back();
  });
  return changed;
}

Taint Values::extended(const Taint& taint, Step step) {
  if (taint.size() > kMaxTracedAtoms || step.site == 0) return taint;
  Taint result;
  taint.for_each([&](std::uint32_t atom, TraceId trace) { result.set(atom, traces_.join(trace, step)); });
  return result;
}

}  // namespace sluice::analysis
