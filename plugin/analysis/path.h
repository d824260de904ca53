// Names for places in memory: a root, then members. There are finitely many for a program.
//
// A path that starts from a parameter or a global names what it led to when the function was entered, so a summary
// means the same to every caller.
#pragma once

#include <cstdint>
#include <vector>

#include "analysis/interner.h"
#include "ir/program.h"

namespace sluice::analysis {

using PathId = std::uint32_t;

enum class PathKind : std::uint8_t {
  kNone,
  kVariable,    ///< Variable number `step`.
  kGlobal,      ///< The global `step`.
  kCode,        ///< The function or class `step`. It holds nothing.
  kAllocation,  ///< Made by instruction `step`; if that is a call, by allocation `parent` of the callee.
  kPointee,     ///< What the pointer at `parent` pointed to on entry.
  kReachable,   ///< Everything that was reachable from `parent` on entry.
  kMember,      ///< Member `step` of `parent`.
};

struct Path {
  PathKind kind = PathKind::kNone;
  PathId parent = 0;
  std::uint32_t step = 0;
  bool is_plural = false;  ///< Stands for many objects, so a write does not erase what was there.
  bool is_solely_owned = false;
  ir::SymbolId type = ir::kNoSymbol;  ///< The class of an allocation, if it is known.

  PathId root = 0;          ///< Set for kMember only; see Paths::root.
  std::uint8_t length = 0;  ///< The members since the root.
  std::uint8_t hops = 0;    ///< The pointers followed, or the calls that an allocation came through.

  auto key() const { return std::make_tuple(kind, parent, step, is_plural, is_solely_owned, type); }
};

class Paths {
 public:
  /// Members nested deeper than this are not told apart.
  static constexpr unsigned kMaxLength = 10;

  explicit Paths(const ir::Program& program) : program_(program) {}

  const Path& operator[](PathId path) const { return paths_[path]; }

  PathId variable(std::uint32_t number) { return paths_.intern({PathKind::kVariable, 0, number}); }
  PathId global(ir::SymbolId symbol) { return paths_.intern({PathKind::kGlobal, 0, symbol}); }
  PathId code(ir::SymbolId symbol) { return paths_.intern({PathKind::kCode, 0, symbol}); }
  PathId allocation(std::uint32_t position, bool is_plural, bool is_solely_owned, ir::SymbolId type = ir::kNoSymbol);
  /// The caller's name for an object that the callee allocated.
  PathId allocation_through_call(std::uint32_t position, bool is_plural, PathId inner);
  PathId member(PathId object, ir::SymbolId step);
  PathId pointee(PathId pointer);
  PathId reachable(PathId from);

  PathId root(PathId path) const { return paths_[path].kind == PathKind::kMember ? paths_[path].root : path; }
  /// The variable, global or allocation from which the pointers lead to the path.
  PathId origin(PathId path) const;
  /// Whether the place exists before the function is entered.
  bool is_input(PathId path) const;
  /// Whether `path` is `outer` or a member of it, at any depth.
  bool is_within(PathId path, PathId outer) const;
  bool overlap(PathId a, PathId b) const { return is_within(a, b) || is_within(b, a); }

  /// Only a declared field can contain itself, so only its repetition shows a recursive type.
  bool is_field(ir::SymbolId step) const { return program_.symbols[step].kind == ir::Kind::kField; }
  /// False if the types show that the object has no such member.
  bool can_have(PathId object, ir::SymbolId step) const;
  /// Whether the innermost field on the path has the trait.
  bool is_in_field_that(ir::Trait trait, PathId path) const;
  /// The members that lead from the root to the path.
  std::vector<ir::SymbolId> steps(PathId path) const;

 private:
  ir::SymbolId class_of_pointer(PathId pointer) const;

  const ir::Program& program_;
  Interner<Path> paths_;
};

}  // namespace sluice::analysis
