// Shares a server's connections and prepared-transaction slots among conflict labels.
//
// A stage keeps both while it waits for later stages. If first stages could take them all, none would ever finish.
#pragma once

#include <cstddef>

#include "postgres/settings.h"

namespace sluice::postgres {

/// What a database has to share, and among how many.
struct Supply {
  std::size_t plain_labels = 0;
  std::size_t owner_labels = 0;
  std::size_t slots = 0;
  std::size_t connections = 0;

  /// One stage of each label at a time, and two for owners, which a transfer needs.
  std::size_t least_slots() const { return plain_labels + 2 * owner_labels; }
  /// One more, for reads.
  std::size_t least_connections() const { return least_slots() + 1; }
};

Supply measure_supply(Connection& connection, const Settings& settings);

/// A place admits one stage of a plain label, or one transaction's run of `owner_stages` stages of an owner label.
struct Budget {
  /// Throws ConfigurationError if the supply is below the least.
  Budget(const Supply& supply, const Settings& settings);

  std::size_t owner_stages;
  /// For each label, among all processes.
  std::size_t server_places;
  /// For each label, within this process.
  std::size_t process_places;
};

}  // namespace sluice::postgres
