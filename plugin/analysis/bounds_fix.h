// The edits that add what a declaration lacks.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "analysis/bounds.h"

namespace sluice::analysis {

struct BoundsFix {
  std::string annotations;  ///< All of them, to show.
  std::vector<Edit> edits;  ///< Empty if one of them has nowhere to go.
  std::set<ir::SymbolId> principals;
};

BoundsFix fix_for(Universe& universe, const ir::Function& function, const ir::Contract& contract, const Lack& lack);

/// Makes the macros and these principals known in a header that may include neither.
Edit prologue_for(const Universe& universe, ir::SiteId site, const std::set<ir::SymbolId>& principals);

}  // namespace sluice::analysis
