// Checks a deployment's PostgreSQL stores, and says how to mend them. It changes nothing.
#pragma once

#include <sluice/deployment.h>

#include <array>
#include <string>
#include <vector>

namespace sluice::postgres {

constexpr std::array<const char*, 7> kDoctorChecks = {"capacity", "durability",    "foreign-key",      "grants",
                                                      "setup",    "shared-server", "stale-transaction"};

struct Finding {
  std::string check;  ///< One of kDoctorChecks.
  std::string store;
  std::string problem;
  std::string mend;
};

struct Diagnosis {
  std::vector<Finding> findings;
  /// Why a store could not be checked, for each such store.
  std::vector<std::string> failures;
};

Diagnosis diagnose(const Deployment& deployment);

}  // namespace sluice::postgres
