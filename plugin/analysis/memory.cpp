// The part of Memory that knows nothing of labels.
#include "analysis/memory.h"

#include <algorithm>
#include <optional>

namespace sluice::analysis {

Value Memory::as_pointer(const Value& value) {
  Value pointer{values_.flatten(value), {}, {}, {}, value.identity};
  value.pointees.for_each([&](PathId path, Present) {
    if (paths_[path].kind != PathKind::kCode) pointer.pointees.insert(path);
  });
  value.copies.for_each([&](PathId input, Present) {
    if (paths_.is_in_field_that(ir::kHoldsNoPointer, input)) return;
    const PathId pointee = paths_.pointee(input);
    const auto fact = frame_.context.facts.find(pointee);
    if (fact != frame_.context.facts.end()) {
      for (const PathId alias : fact->second.aliases) pointer.pointees.insert(alias);
      if (fact->second.is_only_alias) return;
    }
    pointer.pointees.insert(pointee);
  });
  return pointer;
}

Value Memory::field(const Value& pointer, ir::SymbolId step) {
  Value inner = as_pointer(pointer);
  const IntSet objects = std::exchange(inner.pointees, {});
  // A lone object is taken at the program's word, since a cast may have made it what it is used as.
  objects.for_each([&](PathId path, Present) {
    if (objects.size() == 1 || paths_.can_have(path, step)) inner.pointees.insert(paths_.member(path, step));
  });
  return inner;
}

IntSet Memory::reachable(const Value& value) {
  IntSet found;
  std::vector<PathId> waiting;
  const auto reach = [&](PathId path, Present) {
    ++frame_.work;
    if (paths_[path].kind == PathKind::kCode || found.contains(path)) return;
    found.insert(path);
    waiting.push_back(path);
  };
  const auto follow = [&](const Value& node) {
    node.pointees.for_each(reach);
    node.copies.for_each([&](PathId input, Present) {
      if (paths_.is_in_field_that(ir::kHoldsNoPointer, input)) return;
      reach(paths_.reachable(input), {});
      if (const auto written = frame_.written_beyond.find(input); written != frame_.written_beyond.end())
        written->second.for_each(reach);
    });
  };
  Values::for_each_node(value, follow);
  while (!waiting.empty()) {
    const PathId path = waiting.back();
    waiting.pop_back();
    Values::for_each_node(read_path(path), follow);
  }
  return found;
}

std::vector<ir::SymbolId> Memory::code_in(const Value& cell) {
  std::vector<ir::SymbolId> code;
  cell.pointees.for_each([&](PathId path, Present) {
    if (paths_[path].kind == PathKind::kCode) code.push_back(paths_[path].step);
  });
  cell.copies.for_each([&](PathId input, Present) {
    note_use(input, kHoldsCode);
    const auto fact = frame_.context.facts.find(input);
    if (fact == frame_.context.facts.end() || fact->second.code.empty()) {
      code.push_back(ir::kNoSymbol);
    } else {
      code.insert(code.end(), fact->second.code.begin(), fact->second.code.end());
    }
  });
  std::sort(code.begin(), code.end());
  code.erase(std::unique(code.begin(), code.end()), code.end());
  return code;
}

void Memory::note_use(PathId path, unsigned use) {
  const std::uint8_t* known = frame_.summary.inputs.find(path);
  const unsigned before = known != nullptr ? *known : 0;
  if ((before | use) != before) frame_.summary.inputs.set(path, static_cast<std::uint8_t>(before | use));
}

void Memory::declare(PathId root) {
  if (!frame_.state.transaction.is_open()) frame_.privacy.try_emplace(root, Privacy::kOutsideTransactions);
}

void Memory::mark_indexed(const IntSet& targets) {
  targets.for_each([&](PathId path, Present) {
    if (paths_[path].is_plural || frame_.indexed.contains(path)) return;
    frame_.indexed.insert(path);
    frame_.must_restart |= frame_.overwritten.contains(paths_.root(path));
  });
}

bool Memory::is_single(const IntSet& targets) const {
  if (targets.size() != 1 || paths_[targets.first_key()].is_plural) return false;
  // What the elements of an array point to is plural as well.
  for (PathId path = targets.first_key(); path != 0 && !frame_.indexed.empty(); path = paths_[path].parent) {
    if (frame_.indexed.contains(path)) return false;
    if (paths_[path].kind == PathKind::kAllocation) break;
  }
  return true;
}

Value Memory::read_path(PathId path) {
  ++frame_.work;
  const Path& place = paths_[path];
  if (place.kind == PathKind::kMember) return values_.member(read_path(place.parent), place.step);
  const bool is_input = paths_.is_input(path);
  if (is_input) note_use(path, kTouched);
  if (const Value* known = frame_.state.memory.find(path)) return *known;
  return is_input ? values_.initial(path) : Value();
}

Value Memory::read(const Value& pointer) {
  std::optional<Value> content;
  pointer.pointees.for_each([&](PathId path, Present) {
    if (content) {
      values_.absorb(*content, read_path(path));
    } else {
      content = read_path(path);
    }
  });
  if (!content) return {};
  if (universe_.terms.enabled()) content->identity = identity(pointer, *content);
  return *content;
}

TermId Memory::identity(const Value& pointer, const Value& content) {
  const PathId path = pointer.pointees.first_key();
  if (!is_single(pointer.pointees)) {
    const PathId part = pointer.pointees.size() == 1 ? path : paths_.code(name_of(path));
    const TermId element = universe_.terms.make({TermKind::kElement, pointer.identity, kUnknownTerm, part});
    return element != kUnknownTerm ? element : frame_.fresh_term();
  }
  frame_.overwritten.insert(paths_.root(path));
  if (content.identity != kUnknownTerm) return content.identity;
  if (universe_.symbol(name_of(path)).is(ir::kUnshared) && content.copies.size() == 1) {
    return universe_.terms.make({TermKind::kEntry, kUnknownTerm, kUnknownTerm, content.copies.first_key()});
  }
  // Naming the value where it lies gives the next read the same name.
  Value named = content;
  named.identity = frame_.fresh_term(name_of(path));
  const PathId root = paths_.root(path);
  frame_.state.memory.set(root, replaced(read_path(root), paths_.steps(path), 0, named, false));
  return named.identity;
}

void Memory::write(const IntSet& targets, const Value& value, bool is_weak) {
  const Value stored = value.members.empty() ? value : values_.bounded(value);
  is_weak = is_weak || !is_single(targets);
  targets.for_each([&](PathId path, Present) { write_path(path, stored, is_weak); });
}

void Memory::write_path(PathId path, const Value& value, bool is_weak) {
  const PathId root = paths_.root(path);
  if (!is_weak) frame_.overwritten.insert(root);
  if (paths_.is_input(root)) {
    note_use(root, frame_.runs_once ? kWritten : kWritten | kWrittenByEachAttempt);
    for (PathId from = paths_[root].parent; from != 0; from = paths_[from].parent)
      frame_.written_beyond[from].insert(root);
  }
  Values::for_each_node(value, [&](const Value& node) {
    node.pointees.for_each([&](PathId pointee, Present) {
      const PathId object = paths_.root(pointee);
      if (paths_[object].is_solely_owned && describe(path).privacy == Privacy::kShared) {
        frame_.privacy[object] = Privacy::kShared;
      }
    });
  });
  frame_.state.memory.set(root, replaced(read_path(root), paths_.steps(path), 0, value, is_weak));
}

Value Memory::replaced(const Value& whole, const std::vector<ir::SymbolId>& steps, std::size_t depth, const Value& part,
                       bool is_weak) {
  if (depth == steps.size() && !is_weak) return part;
  Value result = whole;
  if (depth == steps.size()) {
    values_.absorb(result, part);
  } else if (steps[depth] == ir::kRestStep) {
    values_.absorb(result, values_.collapse(part));
  } else {
    result.members.set(steps[depth], replaced(values_.member(whole, steps[depth]), steps, depth + 1, part, is_weak));
  }
  return result;
}

ir::SymbolId Memory::name_of(PathId path) const {
  for (; paths_[path].kind == PathKind::kMember; path = paths_[path].parent) {
    if (paths_.is_field(paths_[path].step)) return paths_[path].step;
  }
  const Path& root = paths_[path];
  if (root.kind == PathKind::kVariable) return frame_.function.variables[root.step];
  return root.kind == PathKind::kGlobal ? root.step : ir::SymbolId{ir::kNoSymbol};
}

}  // namespace sluice::analysis
