#include "engine/waiter.h"

#include <algorithm>

namespace sluice::detail {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;

constexpr microseconds kFirstPause{16};
// The longest pause follows the cost of an attempt, so that it suits a local file and a distant server alike.
constexpr int kAttemptsPerPause = 32;
constexpr microseconds kLeastCeiling = milliseconds(4);
constexpr microseconds kOutageCeiling = milliseconds(200);
constexpr microseconds kGreatestCeiling = milliseconds(1000);
constexpr milliseconds kFirstRecovery{25};
constexpr milliseconds kRecoveryInterval{100};

}  // namespace

Waiter::Waiter(Engine& engine, const TransactOptions& options) : engine_(engine) {
  if (!options.deadline) return;
  const Time now = engine.environment().now();
  deadline_ = now + std::min(*options.deadline, Time::max() - now);
}

void Waiter::wait(const Obstacle& obstacle, std::size_t stage) {
  Environment& environment = engine_.environment();
  const Time now = environment.now();
  if (deadline_ && now >= *deadline_) throw DeadlineExceeded("the transaction was still held up at its deadline");
  if (stage_ != stage) {
    stage_ = stage;
    pause_ = kFirstPause;
    attempt_start_ = now;
    next_recovery_ = now + kFirstRecovery;
  }

  if (!obstacle.outage) {
    outage_start_.reset();
  } else if (stage == 0) {
    // Nothing is precommitted yet, so giving up tells nobody anything.
    if (!outage_start_) outage_start_ = now;
    if (now - *outage_start_ >= engine_.deployment().outage_patience) std::rethrow_exception(obstacle.outage);
  }

  if (obstacle.conflict != nullptr && now >= next_recovery_) {
    next_recovery_ = now + kRecoveryInterval;
    try {
      engine_.resolver().recover(*obstacle.conflict, RecoveryMode::kFinish);
    } catch (const Unavailable&) {
      next_recovery_ += kRecoveryInterval;
    }
  }

  const auto attempt = std::chrono::duration_cast<microseconds>(now - attempt_start_);
  const microseconds ceiling =
      obstacle.outage ? kOutageCeiling : std::clamp(attempt * kAttemptsPerPause, kLeastCeiling, kGreatestCeiling);
  pause_ = std::min(std::max(pause_ * 2, attempt), ceiling);
  environment.back_off(deadline_ ? std::min(pause_, std::chrono::ceil<microseconds>(*deadline_ - now)) : pause_);
  attempt_start_ = environment.now();
}

}  // namespace sluice::detail
