#include "analysis/trace.h"

#include <algorithm>

namespace sluice::analysis {
namespace {

constexpr std::size_t kMaxShownSteps = 12;

}  // namespace

TraceId Traces::join(TraceId before, Step step, TraceId after) {
  const auto trace = static_cast<TraceId>(nodes_.size());
  nodes_.push_back({step, before, after, before != 0 ? nodes_[before].first : trace});
  return trace;
}

std::vector<Step> Traces::steps(TraceId trace) const {
  std::vector<Step> steps;
  std::vector<TraceId> waiting;
  for (TraceId next = trace; next != 0 || !waiting.empty();) {
    if (steps.size() == kMaxShownSteps) {
      steps.push_back(first(trace));
      break;
    }
    for (; next != 0; next = nodes_[next].after) waiting.push_back(next);
    steps.push_back(nodes_[waiting.back()].step);
    next = nodes_[waiting.back()].before;
    waiting.pop_back();
  }
  std::reverse(steps.begin(), steps.end());
  return steps;
}

}  // namespace sluice::analysis
