// Timing that holds up on a busy machine.
#pragma once

#include <chrono>
#include <functional>
#include <utility>
#include <vector>

namespace sluice::bench {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

/// Does its work that many times.
using Batch = std::function<void(long)>;

/// A batch that calls `work` with 0, 1, 2 and so on, counting on from one batch to the next.
template <class Work>
Batch repeat(Work work) {
  return [work = std::move(work), next = 0L](long count) mutable {
    for (const long end = next + count; next < end; ++next) work(next);
  };
}

struct Comparison {
  /// The medians, per repetition.
  double subject_ns;
  double baseline_ns;
  /// The median of the ratios of neighbouring batches, which drifting load cancels out of.
  double ratio;
};

/// Runs batches of `size` repetitions of each in turn, for about `budget` in all.
Comparison compare(const Batch& subject, const Batch& baseline, long size, Seconds budget);

/// `fraction` is 0.5 for the median. Reorders the samples, which must not be empty.
double quantile(std::vector<double>& samples, double fraction);

}  // namespace sluice::bench
