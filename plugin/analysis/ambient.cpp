#include "analysis/ambient.h"

namespace sluice::analysis {

bool has_own_label(const Universe& universe, PathId path) {
  for (; path != 0; path = universe.paths[path].parent) {
    const Path& place = universe.paths[path];
    if (place.kind != PathKind::kMember && place.kind != PathKind::kGlobal) continue;
    const ir::Symbol& data = universe.symbol(place.step);
    if (!data.label.empty() || data.is(ir::kAmongLabelled)) return true;
  }
  return false;
}

namespace {

// Whoever reads a labelled field meets its label there, so the pointer that leads to it need not carry it.
Value without_labelled_fields(const Universe& universe, Value value) {
  IntMap<Value> kept;
  value.members.for_each([&](ir::SymbolId step, const Value& member) {
    if (universe.symbol(step).label.empty()) kept.set(step, without_labelled_fields(universe, member));
  });
  value.members = kept;
  return value;
}

}  // namespace

Taint taint_with_allocations(Universe& universe, const State& state, const Value& value) {
  Taint taint;
  IntSet visited;
  for (std::vector<const Value*> waiting{&value}; !waiting.empty();) {
    const Value& next = *waiting.back();
    waiting.pop_back();
    taint.absorb(universe.values.flatten(without_labelled_fields(universe, next)));
    Values::for_each_node(next, [&](const Value& node) {
      node.pointees.for_each([&](PathId path, Present) {
        const PathId root = universe.paths.root(path);
        const Value* content = state.memory.find(root);
        if (content == nullptr || universe.paths.is_input(root) || visited.contains(root)) return;
        visited.insert(root);
        waiting.push_back(content);
      });
    });
  }
  return taint;
}

Ambient::Ambient(Universe& universe, const std::vector<const Summary*>& entry_points)
    : universe_(universe), receiver_(universe.paths.pointee(universe.paths.variable(1))) {
  for (const Summary* summary : entry_points) {
    if (summary->returned) add(*summary, summary->returned->state);
    if (summary->thrown) add(*summary, summary->thrown->state);
  }
  for (bool grew = true; grew;) {
    grew = false;
    for (auto& [root, cell] : cells_) grew |= cell.labelled.absorb(resolve(cell.written, cell.with_receiver));
  }
}

void Ambient::add(const Summary& summary, const State& exit) {
  const ir::Symbol& function = universe_.symbol(universe_.program.functions[summary.function].symbol);
  const bool is_method = function.is(ir::kHasReceiver) && !function.is(ir::kIsLambda);
  Paths& paths = universe_.paths;
  exit.memory.for_each([&](PathId root, const Value& whole) {
    const bool is_global = paths[paths.origin(root)].kind == PathKind::kGlobal;
    if (is_global && paths[paths.origin(root)].step < ir::kBuiltinCount) return;
    universe_.values.for_each_written(whole, root, [&](PathId path, const Value& value) {
      if ((!is_global && !(is_method && is_in_receiver(path))) || has_own_label(universe_, path)) return;
      Values::for_each_node(value, [&](const Value& node) {
        node.pointees.for_each([&](PathId target, Present) {
          const ir::SymbolId field = paths[target].kind == PathKind::kMember ? paths[target].step : 0;
          const bool is_shared = !universe_.symbol(field).label.empty() && !universe_.symbol(field).is(ir::kUnshared);
          if (is_shared && paths.is_input(target)) kept_pointers_.emplace(&summary, field);
        });
      });
      const Taint left = taint_with_allocations(universe_, exit, value);
      cells_.emplace(root, Cell{path, without_owners(left), is_method, {}});
    });
  });
}

std::vector<ir::SymbolId> Ambient::holders() const {
  const Paths& paths = universe_.paths;
  std::vector<ir::SymbolId> symbols;
  for (const auto& [root, cell] : cells_) {
    for (PathId path = cell.labelled.empty() ? 0 : cell.path; path != 0; path = paths[path].parent) {
      const bool is_field = paths[path].kind == PathKind::kMember && paths.is_field(paths[path].step);
      if (is_field || paths[path].kind == PathKind::kGlobal) symbols.push_back(paths[path].step);
    }
  }
  return symbols;
}

// In or behind a field of the receiver. A field belongs to one class, but the receiver as a whole is the same path in
// every class.
bool Ambient::is_in_receiver(PathId path) const {
  const Paths& paths = universe_.paths;
  while (path != 0 && paths[path].parent != receiver_) path = paths[path].parent;
  return paths[path].kind == PathKind::kMember && paths.is_field(paths[path].step);
}

// The terms of one function mean nothing in another.
Taint Ambient::without_owners(const Taint& taint) const {
  Taint result;
  taint.for_each([&](std::uint32_t bits, TraceId trace) {
    const Atom atom(bits);
    if (atom.is_input()) return result.insert(bits, trace);
    Source source = universe_.sources[atom.number()];
    if (universe_.terms[source.owner].kind != TermKind::kAnyOwner) source.owner = kUnknownTerm;
    result.insert(Atom::source(universe_.sources.intern(source), atom.facets()).bits(), trace);
  });
  return result;
}

Taint Ambient::resolve(const Taint& taint, bool with_receiver) const {
  const Paths& paths = universe_.paths;
  Taint labelled;
  taint.for_each([&](std::uint32_t bits, TraceId trace) {
    const Atom atom(bits);
    if (!atom.is_input()) return labelled.insert(bits, trace);
    const PathId root = paths.root(atom.number());
    if (paths[paths.origin(root)].kind != PathKind::kGlobal && !(with_receiver && is_in_receiver(atom.number())))
      return;
    const auto [first, last] = cells_.equal_range(root);
    for (auto entry = first; entry != last; ++entry) {
      if (!paths.overlap(entry->second.path, atom.number())) continue;
      restricted_to(entry->second.labelled, atom.facets()).for_each([&](std::uint32_t source, TraceId before) {
        if (!labelled.contains(source)) labelled.set(source, universe_.traces.join(before, {StepKind::kCall}, trace));
      });
    }
  });
  return labelled;
}

}  // namespace sluice::analysis
