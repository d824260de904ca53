#include "analysis/path.h"

#include <algorithm>

namespace sluice::analysis {
namespace {

constexpr unsigned kMaxPointerHops = 8;
constexpr unsigned kMaxAllocationHops = 3;

bool follows_pointer(const Path& path) { return path.kind == PathKind::kPointee || path.kind == PathKind::kReachable; }

}  // namespace

PathId Paths::allocation(std::uint32_t position, bool is_plural, bool is_solely_owned, ir::SymbolId type) {
  return paths_.intern({PathKind::kAllocation, 0, position, is_plural, is_solely_owned, type});
}

PathId Paths::allocation_through_call(std::uint32_t position, bool is_plural, PathId inner) {
  const Path& made = paths_[inner];
  Path path{PathKind::kAllocation, inner, position, is_plural || made.is_plural, made.is_solely_owned, made.type};
  path.hops = made.hops + 1;
  if (path.is_plural || path.hops > kMaxAllocationHops) {
    // It stands for many objects anyway, so only the place that made them is told apart, and not the calls between.
    while (paths_[path.parent].parent != 0) path.parent = paths_[path.parent].parent;
    path.is_plural = true;
    path.hops = 1;
  }
  return paths_.intern(path);
}

PathId Paths::member(PathId object, ir::SymbolId step) {
  bool is_cut = false;
  bool is_repeated = false;
  for (PathId up = object; paths_[up].kind == PathKind::kMember; up = paths_[up].parent) {
    is_cut |= paths_[up].step == ir::kRestStep;
    is_repeated |= paths_[up].step == step && is_field(step);
  }
  const bool is_labelled = !program_.symbols[step].label.empty();
  if (is_cut) {
    // Past the cut only a label still matters, and the innermost replaces the one before.
    if (!is_labelled) return object;
    while (paths_[object].step != ir::kRestStep) object = paths_[object].parent;
  } else if (step != ir::kRestStep && (is_repeated || paths_[object].length >= kMaxLength)) {
    return member(member(object, ir::kRestStep), step);
  }
  const Path& outer = paths_[object];
  Path path{PathKind::kMember, object, step, outer.is_plural || step == ir::kElementStep || step == ir::kRestStep};
  path.root = root(object);
  path.length = outer.length + 1;
  path.hops = outer.hops;
  return paths_.intern(path);
}

PathId Paths::pointee(PathId pointer) {
  const Path& holder = paths_[pointer];
  if (holder.hops >= kMaxPointerHops || paths_[root(pointer)].kind == PathKind::kReachable) return reachable(pointer);
  if (holder.is_plural && is_in_field_that(ir::kIsUntyped, pointer)) return reachable(pointer);
  // A class met twice is a linked structure, which has no bound on its depth.
  if (const ir::SymbolId holder_class = class_of_pointer(pointer)) {
    for (PathId up = root(pointer); follows_pointer(paths_[up]); up = root(paths_[up].parent)) {
      if (class_of_pointer(paths_[up].parent) == holder_class) return reachable(root(pointer));
    }
  }
  Path path{PathKind::kPointee, pointer, 0, holder.is_plural};
  path.hops = holder.hops + 1;
  return paths_.intern(path);
}

PathId Paths::reachable(PathId from) {
  if (paths_[root(from)].kind == PathKind::kReachable) return root(from);
  Path path{PathKind::kReachable, from, 0, true};
  path.hops = paths_[from].hops + 1;
  return paths_.intern(path);
}

ir::SymbolId Paths::class_of_pointer(PathId pointer) const {
  for (; paths_[pointer].kind == PathKind::kMember; pointer = paths_[pointer].parent) {
    if (const ir::SymbolId parent = program_.symbols[paths_[pointer].step].parent) return parent;
  }
  return ir::kNoSymbol;
}

bool Paths::can_have(PathId object, ir::SymbolId step) const {
  if (!is_field(step)) return true;
  const ir::SymbolId type = paths_[object].type;
  if (type == ir::kNoSymbol)
    return !is_in_field_that(ir::kHoldsNoPointer, object) || paths_[object].step == ir::kRestStep;
  const ir::SymbolId needed = program_.symbols[step].parent;
  const std::vector<ir::SymbolId>& bases = program_.symbols[type].related;
  return type == needed || std::find(bases.begin(), bases.end(), needed) != bases.end();
}

bool Paths::is_in_field_that(ir::Trait trait, PathId path) const {
  while (paths_[path].kind == PathKind::kMember && !is_field(paths_[path].step)) path = paths_[path].parent;
  return paths_[path].kind == PathKind::kMember && program_.symbols[paths_[path].step].is(trait);
}

PathId Paths::origin(PathId path) const {
  for (path = root(path); follows_pointer(paths_[path]);) path = root(paths_[path].parent);
  return path;
}

bool Paths::is_input(PathId path) const {
  const Path& start = paths_[root(path)];
  return start.kind == PathKind::kGlobal || follows_pointer(start);
}

bool Paths::is_within(PathId path, PathId outer) const {
  while (path != outer && paths_[path].kind == PathKind::kMember) path = paths_[path].parent;
  return path == outer;
}

std::vector<ir::SymbolId> Paths::steps(PathId path) const {
  std::vector<ir::SymbolId> steps(paths_[path].length);
  for (auto step = steps.rbegin(); step != steps.rend(); ++step, path = paths_[path].parent) *step = paths_[path].step;
  return steps;
}

}  // namespace sluice::analysis
