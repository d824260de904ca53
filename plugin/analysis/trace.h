// How data got where it is: the steps that become a finding's notes. Traces share their beginnings.
#pragma once

#include <cstdint>
#include <vector>

#include "ir/program.h"

namespace sluice::analysis {

/// 0 is the empty trace.
using TraceId = std::uint32_t;

enum class StepKind : std::uint8_t {
  kSource,   ///< Labelled data `symbol` is read.
  kFailure,  ///< The access `symbol` may fail.
  kRetry,    ///< A conflict on `symbol` runs the body again.
  kStore,    ///< It is stored in `symbol`.
  kBranch,
  kThrow,  ///< It decides whether something throws.
  kCall,   ///< Into `symbol`.
  kUse,    ///< The access or output `symbol`, inside a callee.
  kWrite,  ///< The earlier write of `symbol`.
};

struct Step {
  StepKind kind = StepKind::kSource;
  ir::SiteId site = 0;
  ir::SymbolId symbol = ir::kNoSymbol;
};

class Traces {
 public:
  /// `before`, then `step`, then `after`.
  TraceId join(TraceId before, Step step, TraceId after = 0);

  Step first(TraceId trace) const { return nodes_[nodes_[trace].first].step; }

  /// In order. Of a long trace, the first step and the last few.
  std::vector<Step> steps(TraceId trace) const;

 private:
  struct Node {
    Step step;
    TraceId before = 0;
    TraceId after = 0;
    TraceId first = 0;
  };

  std::vector<Node> nodes_{Node{}};
};

}  // namespace sluice::analysis
