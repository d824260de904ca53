// What unlabelled globals, and the fields of a receiver, may hold when an entry point starts: whatever any entry
// point has left in them.
#pragma once

#include <map>
#include <vector>

#include "analysis/summary.h"

namespace sluice::analysis {

class Ambient {
 public:
  Ambient(Universe& universe, const std::vector<const Summary*>& entry_points);

  /// The labelled atoms of `taint`, and those that its inputs may hold. The receiver's fields count only if asked.
  Taint resolve(const Taint& taint, bool with_receiver) const;

  /// The globals and fields on the way to a place that is left with labelled data.
  std::vector<ir::SymbolId> holders() const;

  /// A labelled field to which the entry point leaves a pointer behind, if any. No other entry point would know that.
  ir::SymbolId kept_pointer(const Summary& entry_point) const {
    const auto found = kept_pointers_.find(&entry_point);
    return found != kept_pointers_.end() ? found->second : ir::SymbolId{ir::kNoSymbol};
  }

  /// Calls `visit(global, taint)` for each global that is left with labelled data.
  template <class Visit>
  void for_each_global(const Visit& visit) const {
    for (const auto& [root, cell] : cells_) {
      const Path& origin = universe_.paths[universe_.paths.origin(root)];
      if (origin.kind == PathKind::kGlobal && !cell.labelled.empty()) visit(origin.step, cell.labelled);
    }
  }

 private:
  struct Cell {
    PathId path = 0;
    Taint written;
    bool with_receiver = false;
    Taint labelled;
  };

  void add(const Summary& summary, const State& exit);
  bool is_in_receiver(PathId path) const;
  Taint without_owners(const Taint& taint) const;

  Universe& universe_;
  PathId receiver_;
  std::map<const Summary*, ir::SymbolId> kept_pointers_;
  std::multimap<PathId, Cell> cells_;  // By root.
};

/// Whether a field on the way, or the global at the start, has a label or is reported for lacking one.
bool has_own_label(const Universe& universe, PathId path);

/// All that a value depends on outside its labelled fields, with the objects that the function has allocated for it.
Taint taint_with_allocations(Universe& universe, const State& state, const Value& value);

}  // namespace sluice::analysis
