// Each benchmark prints its own table.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "hospital/hospital.h"
#include "measure.h"

namespace sluice::bench {

using Ratios = std::vector<std::pair<std::string, double>>;

struct Effort {
  bool quick = false;
  Seconds time(double in_full) const { return Seconds(quick ? in_full / 8 : in_full); }
};

/// Staged commit over plain 2PC for the paper's three transactions, and the share of comparing labels.
void protocol_overhead(Effort effort, Ratios& ratios);
/// The hospital transaction over the same in hand-written SQLite.
void sqlite_overhead(Effort effort, Ratios& ratios);

void contention(Effort effort, Ratios& ratios);
void memory_growth(Effort effort, Ratios& ratios);
void many_owners(Effort effort, Ratios& ratios);
void stage_cost(Effort effort, Ratios& ratios);

/// Patsy's patients. One in seven is positive, as in the attack.
inline constexpr int kPatients = 700;
inline bool is_positive(int patient) { return patient % 7 == 0; }
inline std::string address_of(int patient) { return std::to_string(patient) + " Elm Street, Ithaca"; }

inline void admit_all(const hospital::Hospital& hospital) {
  hospital.db.transact([&](Transaction& tx) {
    for (int patient = 0; patient < kPatients; ++patient) hospital.addresses.put(tx, patient, address_of(patient));
    for (int patient = 0; patient < kPatients; ++patient) hospital.has_hiv.put(tx, patient, is_positive(patient));
  });
}

inline const char* name_of(Protocol protocol) { return protocol == Protocol::kStaged ? "staged" : "2PC"; }

}  // namespace sluice::bench
