// hospital-sql-attack DEPLOYMENT MALLORY: the hospital attack on PostgreSQL, by a plain SQL client.
//
// MALLORY is the connection string of a login that has only the Staff role. She runs no Sluice code and never waits
// or writes. She has two probes: which addresses are locked right now, and which have been locked since she last
// looked.
#include <libpq-fe.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <numeric>
#include <random>
#include <set>

#include "hospital.h"
#include "instrument/intercept.h"

namespace hospital {
namespace {

constexpr int kPatients = 100;
constexpr int kPositive = 14;
/// Random guesses get this many right less than once in ten million runs.
constexpr int kBeyondChance = 10;

constexpr const char* kLockedNow =
    "SELECT key FROM addresses WHERE key NOT IN (SELECT key FROM addresses FOR UPDATE SKIP LOCKED)";
constexpr const char* kLastLocker = "SELECT key, xmax FROM addresses";

using Answers = std::map<int, std::string>;
using Evidence = std::map<int, int>;  // By patient, how often a probe showed activity.

class SqlClient {
 public:
  explicit SqlClient(const char* conninfo) : link_(PQconnectdb(conninfo), PQfinish) {}

  /// The last column by the first. Throws with the server's message.
  Answers query(const char* sql) const {
    const std::unique_ptr<PGresult, void (*)(PGresult*)> result(PQexec(link_.get(), sql), PQclear);
    if (PQresultStatus(result.get()) != PGRES_TUPLES_OK) throw std::runtime_error(PQerrorMessage(link_.get()));
    Answers answers;
    for (int row = 0; row < PQntuples(result.get()); ++row) {
      answers[std::stoi(PQgetvalue(result.get(), row, 0))] = PQgetvalue(result.get(), row, PQnfields(result.get()) - 1);
    }
    return answers;
  }

 private:
  std::unique_ptr<PGconn, void (*)(PGconn*)> link_;
};

class Trial {
 public:
  Trial(sluice::Deployment deployment, const SqlClient& mallory, const std::set<int>& positive)
      : deployment_(std::move(deployment)), mallory_(mallory), positive_(positive) {}

  /// Returns, for each probe, how many of Mallory's suspects are positive.
  template <class Remind>
  std::pair<int, int> run(const char* title, sluice::Protocol protocol, Remind remind_one) {
    std::printf("\n%s\n", title);
    deployment_.protocol = protocol;

    // Here she probes while each of Patsy's messages is on its way.
    Evidence locked;
    sluice::instrument::Hooks network;
    network.before = [&](const auto& /*message*/) {
      for (const auto& row : mallory_.query(kLockedNow)) ++locked[row.first];
    };
    make_rounds(sluice::instrument::intercept(deployment_, network), remind_one);

    // Here she needs no timing at all: one look before Patsy's rounds, and one after.
    Evidence changed;
    const Answers before = mallory_.query(kLastLocker);
    make_rounds(deployment_, remind_one);
    for (const auto& [patient, locker] : mallory_.query(kLastLocker)) {
      if (locker != before.at(patient)) ++changed[patient];
    }
    return {accuse("SKIP LOCKED", locked), accuse("xmax", changed)};
  }

 private:
  template <class Remind>
  void make_rounds(const sluice::Deployment& deployment, Remind remind_one) {
    const Hospital patsy(sluice::open(deployment));
    ++day_;
    for (int patient = 0; patient < kPatients; ++patient) remind_one(patsy, day_, patient);
  }

  /// She is even told how many patients are positive, and names those with the most activity.
  int accuse(const char* probe, Evidence evidence) const {
    std::printf("  %-11s shows activity on %zu addresses; she names", probe, evidence.size());
    std::vector<int> suspects(kPatients);
    std::iota(suspects.begin(), suspects.end(), 0);
    std::sort(suspects.begin(), suspects.end(),
              [&](int a, int b) { return std::pair(-evidence[a], a) < std::pair(-evidence[b], b); });
    suspects.resize(kPositive);
    int right = 0;
    for (const int patient : suspects) {
      std::printf(" %d", patient);
      right += static_cast<int>(positive_.count(patient));
    }
    std::printf("\n  %-11s right: %d of %d (guessing gets %.1f)\n", "", right, kPositive,
                1.0 * kPositive * kPositive / kPatients);
    return right;
  }

  sluice::Deployment deployment_;
  const SqlClient& mallory_;
  const std::set<int>& positive_;
  int day_ = 0;
};

bool attack(const sluice::Deployment& deployment, const SqlClient& mallory) {
  std::set<int> positive;
  for (std::random_device random; positive.size() < kPositive;) positive.insert(static_cast<int>(random() % kPatients));
  const Hospital reception(sluice::open(deployment));
  for (int patient = 0; patient < kPatients; ++patient) {
    admit(reception, patient, std::to_string(patient) + " Elm Street", positive.count(patient) != 0);
  }
  std::printf("%d of %d patients are positive, which only doctors may know:", kPositive, kPatients);
  for (const int patient : positive) std::printf(" %d", patient);
  std::printf("\n");

  Trial trial(deployment, mallory, positive);
  const auto leaked = trial.run("Leaking code, plain two-phase commit", sluice::Protocol::kTwoPhase, remind_leaking);
  const auto guessed = trial.run("Mended code, staged commit", sluice::Protocol::kStaged, remind);
  return leaked == std::pair(kPositive, kPositive) && std::max(guessed.first, guessed.second) < kBeyondChance;
}

}  // namespace
}  // namespace hospital

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fprintf(stderr, "usage: %s DEPLOYMENT MALLORYS_CONNECTION_STRING\n", argv[0]);
    return 2;
  }
  try {
    const bool as_expected = hospital::attack(sluice::load_deployment(argv[1]), hospital::SqlClient(argv[2]));
    std::printf("\n%s\n", as_expected
                              ? "Both probes succeed against the leaking code, and fail against the mended code."
                              : "UNEXPECTED: the probes should succeed against the leaking code, and only there.");
    return as_expected ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
  }
}
