#include "analysis/context.h"

#include <algorithm>

#include "analysis/memory.h"

namespace sluice::analysis {
namespace {

// One of the callee's roots, and one of the caller's places that it may be.
struct Binding {
  PathId input;
  PathId place;
  bool is_written;
  bool is_certain;
};

// Of inputs that overlap, one stands for all, so that the callee sees a write through one when it reads another.
void add_aliases(Paths& paths, std::vector<Binding>& bindings, std::map<PathId, Fact>& facts) {
  const auto rank = [&](const Binding& binding) {
    return std::make_tuple(paths[binding.place].length, paths[binding.input].kind != PathKind::kGlobal, binding.input);
  };
  std::sort(bindings.begin(), bindings.end(), [&](const Binding& a, const Binding& b) { return rank(a) < rank(b); });
  for (auto inner = bindings.begin(); inner != bindings.end(); ++inner) {
    const auto outer = std::find_if(bindings.begin(), inner, [&](const Binding& candidate) {
      return candidate.input != inner->input && paths.is_within(inner->place, candidate.place);
    });
    if (outer == inner || paths[inner->input].kind != PathKind::kPointee) continue;
    const auto writes_there = [&](const Binding& b) { return b.is_written && paths.overlap(b.place, outer->place); };
    if (std::none_of(bindings.begin(), bindings.end(), writes_there)) continue;
    PathId alias = outer->input;
    const std::vector<ir::SymbolId> steps = paths.steps(inner->place);
    for (std::size_t i = paths[outer->place].length; i < steps.size(); ++i) alias = paths.member(alias, steps[i]);
    facts[inner->input].aliases.push_back(alias);
    facts[inner->input].is_only_alias = inner->is_certain && outer->is_certain;
  }
}

}  // namespace

std::map<PathId, Fact> gather_facts(Frame& caller, Substitution& substitution, const IntMap<std::uint8_t>& uses) {
  Paths& paths = caller.universe.paths;
  Memory memory(caller);
  std::map<PathId, Fact> facts;
  std::map<PathId, std::vector<Binding>> bindings;  // By the caller's root.
  uses.for_each([&](PathId input, std::uint8_t use) {
    Fact fact;
    if ((use & kHoldsCode) != 0) {
      fact.code = memory.code_in(substitution.content(input));
      if (fact.code == std::vector<ir::SymbolId>{ir::kNoSymbol}) fact.code.clear();
    }
    const IntSet& places = substitution.address(input).pointees;
    if ((use & kIndexed) != 0) memory.mark_indexed(places);
    if ((use & (kTouched | kWritten)) != 0 && !places.empty()) {
      const bool is_global = paths[input].kind == PathKind::kGlobal;
      Privacy privacy = Privacy::kPrivate;
      places.for_each([&](PathId path, Present) {
        const PathId root = paths.root(path);
        if (paths.is_input(root)) memory.note_use(root, use & (kTouched | kHoldsAccessedField));
        if (paths[input].kind != PathKind::kReachable) {
          bindings[root].push_back({input, path, (use & kWritten) != 0, memory.is_single(places)});
        }
        if (is_global) return;
        const Place place = memory.describe(path);
        privacy = std::min(privacy, place.privacy);
        for (const Place::Enclosure& enclosure : place.enclosures) fact.guards.push_back(enclosure.guard);
      });
      if (!is_global && (use & kHoldsAccessedField) != 0) fact.privacy = privacy;
      std::sort(fact.guards.begin(), fact.guards.end());
      fact.guards.erase(std::unique(fact.guards.begin(), fact.guards.end()), fact.guards.end());
    }
    if (!(fact == Fact())) facts.emplace(input, std::move(fact));
  });
  for (auto& [root, overlapping] : bindings) {
    if (overlapping.size() > 1) add_aliases(paths, overlapping, facts);
  }
  return facts;
}

}  // namespace sluice::analysis
