// What the analysis knows of a value: what it depends on, where it points, and the same for each member.
#pragma once

#include <cstdint>

#include "analysis/identity.h"
#include "analysis/int_map.h"
#include "analysis/path.h"
#include "analysis/trace.h"

namespace sluice::analysis {

/// One thing that a value depends on: labelled data, or an input whose label only the caller knows.
class Atom {
 public:
  /// A downgrade drops some facets and keeps the others.
  enum Facet : std::uint8_t {
    kContent = 1,
    kRetries = 2,  ///< How often a transaction ran, which is as secret as the conflicts that made it run again.
    kSecrecy = kContent | kRetries,
    kTrust = 4,
    kAllFacets = 7,
  };

  explicit Atom(std::uint32_t bits) : bits_(bits) {}
  static Atom source(std::uint32_t number, unsigned facets) { return Atom(number << 4U | facets); }
  /// Everything within the path on entry, not following pointers.
  static Atom input(PathId path) { return Atom(path << 4U | kIsInput | kAllFacets); }
  static Atom caller_pc() { return input(0); }

  std::uint32_t bits() const { return bits_; }
  /// The path of an input, or the number of a source.
  std::uint32_t number() const { return bits_ >> 4U; }
  bool is_input() const { return (bits_ & kIsInput) != 0; }
  bool is_caller_pc() const { return is_input() && number() == 0; }
  unsigned facets() const { return bits_ & kAllFacets; }
  bool has(Facet facet) const { return (bits_ & facet) != 0; }
  Atom restricted_to(unsigned facets) const { return Atom(bits_ & ~(kAllFacets & ~facets)); }

 private:
  static constexpr std::uint32_t kIsInput = 8;

  std::uint32_t bits_;
};

/// Atoms, each with one trace of how it got here.
using Taint = IntMap<TraceId>;

inline Taint united(Taint a, const Taint& b) {
  a.absorb(b);
  return a;
}

Taint restricted_to(const Taint& taint, unsigned facets);

/// A member that is not listed has the taint and the pointees of the whole, and copies that member of each input.
struct Value {
  Taint taint;
  IntSet copies;    ///< Inputs that it may be an unchanged copy of, pointers and all.
  IntSet pointees;  ///< Besides those of `copies`.
  IntMap<Value> members;
  TermId identity = kUnknownTerm;
};

inline Value tainted(Taint taint) { return {std::move(taint), {}, {}, {}}; }

/// The operations of the lattice of values. Each `absorb` joins, and returns whether its first argument grew.
class Values {
 public:
  Values(Paths& paths, Terms& terms, Traces& traces) : paths_(paths), terms_(terms), traces_(traces) {}

  Value pointer_to(PathId path);
  /// What an input holds on entry.
  Value initial(PathId path);
  /// Whether the value, its listed members aside, is still what `path` held on entry.
  static bool is_untouched(const Value& value, PathId path);

  Value member(const Value& value, ir::SymbolId step);
  bool absorb(Value& value, const Value& other);
  /// Keeps the identity: this is for what chose the value, not for what changed it.
  void add_taint(Value& value, const Taint& taint);
  /// Everything within the value, not following pointers.
  Taint flatten(const Value& value) const;
  /// One node that covers the value and all its members.
  Value collapse(const Value& value);
  /// Collapses what nests too deeply, so that a loop cannot grow a value for ever.
  Value bounded(const Value& value);

  /// Appends a step to the traces.
  Taint extended(const Taint& taint, Step step);

  /// Replaces every taint within the value.
  template <class Change>
  static Value map_taints(Value value, const Change& change) {
    value.taint = change(value.taint);
    value.members.for_each(
        [&](auto step, const Value& member) { value.members.set(step, map_taints(member, change)); });
    return value;
  }

  /// Calls `visit` on the value and on each listed member, at any depth.
  template <class Visit>
  static void for_each_node(const Value& value, const Visit& visit) {
    visit(value);
    value.members.for_each([&](auto, const Value& member) { for_each_node(member, visit); });
  }

  /// Calls `visit(path, node)` on each outermost part of the input `path` that may have been written.
  template <class Visit>
  void for_each_written(const Value& value, PathId path, const Visit& visit) {
    if (!is_untouched(value, path)) return visit(path, value);
    value.members.for_each(
        [&](auto step, const Value& member) { for_each_written(member, paths_.member(path, step), visit); });
  }

 private:
  Value unlisted_member(const Value& value, ir::SymbolId step);
  bool bound(Value& value, std::vector<ir::SymbolId>& enclosing);

  Paths& paths_;
  Terms& terms_;
  Traces& traces_;
};

}  // namespace sluice::analysis
