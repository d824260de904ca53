#include "measure.h"

#include <algorithm>

namespace sluice::bench {
namespace {

constexpr std::size_t kLeastRounds = 11;

double nanoseconds_each(const Batch& batch, long size) {
  const Clock::time_point start = Clock::now();
  batch(size);
  return std::chrono::duration<double, std::nano>(Clock::now() - start).count() / static_cast<double>(size);
}

}  // namespace

double quantile(std::vector<double>& samples, double fraction) {
  const auto at = samples.begin() + static_cast<std::ptrdiff_t>(fraction * static_cast<double>(samples.size() - 1));
  std::nth_element(samples.begin(), at, samples.end());
  return *at;
}

Comparison compare(const Batch& subject, const Batch& baseline, long size, Seconds budget) {
  subject(size);
  baseline(size);
  std::vector<double> subjects;
  std::vector<double> baselines;
  std::vector<double> ratios;
  for (const auto end = Clock::now() + budget; ratios.size() < kLeastRounds || Clock::now() < end;) {
    const bool subject_first = ratios.size() % 2 == 0;
    if (subject_first) subjects.push_back(nanoseconds_each(subject, size));
    baselines.push_back(nanoseconds_each(baseline, size));
    if (!subject_first) subjects.push_back(nanoseconds_each(subject, size));
    ratios.push_back(subjects.back() / baselines.back());
  }
  return {quantile(subjects, 0.5), quantile(baselines, 0.5), quantile(ratios, 0.5)};
}

}  // namespace sluice::bench
