// A program's labels and stage order, resolved to numbered sets of principals.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "ir/program.h"
#include "labels/principal_set.h"
#include "labels/stage_order.h"

namespace sluice::analysis {

using SetId = std::uint32_t;

/// No policy was given.
inline constexpr SetId kNoSet = 0;
inline constexpr SetId kPublic = 1;

struct Label {
  SetId readers = kPublic;
  SetId writers = kNoSet;
  SetId conflict = kPublic;  ///< All who could collide with an access.
  SetId ordered_by = kNoSet;
};

class Policy {
 public:
  explicit Policy(const ir::Program& program);

  const labels::PrincipalSet& operator[](SetId set) const { return sets_[set]; }
  SetId number(const labels::PrincipalSet& set);
  SetId number(const std::vector<ir::SymbolId>& principals);
  Label label_of(ir::SymbolId symbol);

  bool includes(SetId outer, SetId inner) const { return outer == inner || sets_[outer].includes(sets_[inner]); }
  bool depends_on_owner(SetId set) const { return sets_[set].depends_on_owner(); }
  /// Whether the stage `later` may follow or continue `earlier`, owners aside.
  bool may_follow(SetId earlier, SetId later);

  /// The fewest principals that name the set.
  std::vector<ir::SymbolId> generators(SetId set) const;
  /// Those of `set` who are not in `allowed`.
  std::vector<ir::SymbolId> outsiders(SetId set, SetId allowed) const;

  bool has_owners() const { return has_owners_; }
  bool has_ordered_by() const { return has_ordered_by_; }
  /// Cyclic orders, and bounds that run against the order.
  const std::vector<ir::Defect>& defects() const { return defects_; }

 private:
  std::vector<std::vector<labels::Principal>> number_principals();
  void declare_order(const ir::Symbol& order);
  void check_bounds_order(const ir::Symbol& function);
  std::string spell(SetId set) const;

  const ir::Program& program_;
  std::vector<ir::SymbolId> symbols_;          // By principal.
  std::vector<labels::Principal> principals_;  // By symbol.
  labels::Hierarchy hierarchy_;
  labels::StageOrder order_;
  std::deque<labels::PrincipalSet> sets_;
  std::map<labels::PrincipalSet, SetId> set_numbers_;
  std::vector<std::optional<Label>> labels_;
  std::unordered_map<SetId, labels::StageOrder::Position> positions_;
  bool has_owners_ = false;
  bool has_ordered_by_ = false;
  std::vector<ir::Defect> defects_;
};

}  // namespace sluice::analysis
