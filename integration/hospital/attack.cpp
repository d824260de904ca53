// hospital-attack: Mallory, who may only edit addresses, tries to name the positive patients from her conflicts.
//
// She sits closer to the database than Patsy does: while each of Patsy's messages is on its way, she has the time to
// save every address once more, unchanged. She learns nothing but whether each of her own transactions conflicted.
#include <algorithm>
#include <cstdio>
#include <numeric>
#include <random>
#include <thread>
#include <vector>

#include "hospital.h"
#include "instrument/intercept.h"

namespace hospital {
namespace {

constexpr int kPatients = 100;
constexpr int kPositive = 14;
/// Random guesses get this many right less than once in ten million runs.
constexpr int kBeyondChance = 10;

class Mallory {
 public:
  explicit Mallory(const sluice::Deployment& deployment)
      : db_(sluice::open(deployment)), addresses_(db_.table<int, std::string, Contact>("addresses")) {}

  void save_every_address() {
    const sluice::TransactOptions give_up_at_once{std::chrono::seconds(0)};
    for (int patient = 0; patient < kPatients; ++patient) {
      try {
        db_.transact([&](sluice::Transaction& tx) { addresses_.put(tx, patient, *addresses_.get(tx, patient)); },
                     give_up_at_once);
      } catch (const sluice::DeadlineExceeded&) {
        ++conflicts_[patient];
      }
    }
  }

  int conflicts(int patient) const { return conflicts_[patient]; }

  /// She is even told how many patients are positive, and names those she collided with most.
  std::vector<int> suspects() const {
    std::vector<int> patients(kPatients);
    std::iota(patients.begin(), patients.end(), 0);
    std::stable_sort(patients.begin(), patients.end(), [&](int a, int b) { return conflicts_[a] > conflicts_[b]; });
    patients.resize(kPositive);
    return patients;
  }

 private:
  sluice::Database db_;
  sluice::Table<int, std::string, Contact> addresses_;
  std::vector<int> conflicts_ = std::vector<int>(kPatients);
};

/// Returns how many of Mallory's suspects are positive.
template <class Remind>
int attack(const char* title, sluice::Protocol protocol, const std::vector<bool>& positive, Remind remind_one) {
  sluice::Deployment deployment = sluice::load_deployment(":memory:");
  deployment.protocol = protocol;
  deployment.stores[0].instance = sluice::open_store(deployment.stores[0]);
  const Hospital reception(sluice::open(deployment));
  for (int patient = 0; patient < kPatients; ++patient) {
    admit(reception, patient, std::to_string(patient) + " Elm Street", positive[patient]);
  }

  Mallory mallory(deployment);
  sluice::instrument::Hooks network;
  network.before = [&](const auto& /*message*/) { std::thread([&] { mallory.save_every_address(); }).join(); };
  const Hospital patsy(sluice::open(sluice::instrument::intercept(deployment, network)));
  for (int patient = 0; patient < kPatients; ++patient) remind_one(patsy, 1, patient);

  double conflicts[2] = {};
  for (int patient = 0; patient < kPatients; ++patient)
    conflicts[positive[patient] ? 1 : 0] += mallory.conflicts(patient);
  const std::vector<int> suspects = mallory.suspects();
  std::printf("\n%s\n  Mallory's conflicts per patient: %.2f if positive, %.2f if negative\n  she names:", title,
              conflicts[1] / kPositive, conflicts[0] / (kPatients - kPositive));
  int right = 0;
  for (const int patient : suspects) {
    std::printf(" %d", patient);
    right += positive[patient] ? 1 : 0;
  }
  std::printf("\n  right: %d of %d (guessing gets %.1f)\n", right, kPositive, 1.0 * kPositive * kPositive / kPatients);
  return right;
}

}  // namespace
}  // namespace hospital

int main() {
  using namespace hospital;
  std::vector<bool> positive(kPatients);
  std::fill_n(positive.begin(), kPositive, true);
  std::shuffle(positive.begin(), positive.end(), std::random_device());
  std::printf("%d of %d patients are positive, which only doctors may know:", kPositive, kPatients);
  for (int patient = 0; patient < kPatients; ++patient) {
    if (positive[patient]) std::printf(" %d", patient);
  }
  std::printf("\n");

  const int leaked =
      attack("Leaking code, plain two-phase commit", sluice::Protocol::kTwoPhase, positive, remind_leaking);
  const int guessed = attack("Mended code, staged commit", sluice::Protocol::kStaged, positive, remind);
  const bool as_expected = leaked == kPositive && guessed < kBeyondChance;
  std::printf("\n%s\n", as_expected
                            ? "The attack works on the leaking code, and is no better than chance on the mended code."
                            : "UNEXPECTED: the attack should work on the leaking code, and only there.");
  return as_expected ? 0 : 1;
}
