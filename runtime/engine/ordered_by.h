// Enforces OrderedBy: nobody outside it may be able to force a retry before the data's own stage has precommitted.
#pragma once

#include <sluice/store.h>

#include <string_view>
#include <vector>

#include "engine/engine.h"

namespace sluice::detail {

class OrderedByGuard {
 public:
  /// Call when a stage begins: what comes from then on cannot delay the data that earlier stages reached.
  void clear() { guarded_.clear(); }
  bool concerns(const OpenTable& table) const { return table.has_ordered_by || !guarded_.empty(); }

  /// Checks an access against the guarded data of its stage, and starts to guard its own. True if that is new, and so
  /// must be checked against every branch so far. Both functions throw OrderedByError.
  bool admit(Engine& engine, const OpenTable& table, std::string_view owner, bool writes);
  void check_newest_against(Engine& engine, const Branch& branch) const;

 private:
  struct Guarded {
    const OpenTable* table;
    Tuple owner;
  };

  static void check(Engine& engine, const Guarded& guarded, const StoredTable& other, std::string_view owner,
                    bool writes);

  std::vector<Guarded> guarded_;
};

}  // namespace sluice::detail
