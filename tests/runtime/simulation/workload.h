// Random transactions over public, staff, per-owner and doctors' tables.
#pragma once

#include <cstdint>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "support/clinic.h"

namespace sluice::testing_support {

/// How many schedules to run where CI runs `wanted`: SLUICE_SIMULATION_PERCENT scales it, up or down.
int schedules(int wanted);

/// The rows that share a table and an owner, in stage order.
enum class Area { kNotices, kWards, kVisits, kAlice, kBob, kCarol, kDoses, kTests };
inline constexpr int kAreas = 8;
inline constexpr int kKeys = 4;

struct Operation {
  enum class Verb { kGet, kPut, kInsert, kErase, kScan };
  Area area;
  Verb verb;
  int key;
  int limit;  // Of a scan, which starts at `key`.
};

/// A few operations on the given areas, in an order that the stages allow.
std::vector<Operation> random_operations(std::mt19937_64& random, const std::vector<Area>& areas);

/// Odd keys start present and may be erased but not put back; even keys start absent and are never erased. So each key
/// is absent in one version only.
class World {
 public:
  static constexpr int kAbsent = 0;
  static constexpr int kInitial = 1;
  /// Hears of each version that the operation read.
  using Witness = std::function<void(int key, int version)>;

  explicit World(const Deployment& deployment);

  /// Writes leave `value`.
  void perform(Transaction& tx, const Operation& operation, int value, const Witness& witness) const;

  const Database& db() const { return clinic_.db; }
  /// A name for a row, from either side of the store interface.
  static std::string item(Area area, int key);
  static std::string item(const std::string& table, const Tuple& key);

 private:
  template <class Action>
  void with_table(Area area, Action action) const;

  Clinic clinic_;
  OwnedTable<int, int, int, Label<Readers<Doctors, Owner>>> charts_;
};

}  // namespace sluice::testing_support
