#include "postgres/budget.h"

#include <sluice/errors.h>

#include <algorithm>

namespace sluice::postgres {
namespace {

constexpr const char* kMeasure = R"(
SELECT count(DISTINCT conflict_label) FILTER (WHERE NOT owned), count(DISTINCT conflict_label) FILTER (WHERE owned),
       current_setting('max_prepared_transactions'),
       least(current_setting('max_connections')::int - current_setting('superuser_reserved_connections')::int,
             (SELECT nullif(rolconnlimit, -1) FROM pg_roles WHERE rolname = session_user),
             (SELECT nullif(datconnlimit, -1) FROM pg_database WHERE datname = current_database()))
FROM sluice.tables)";

void require(std::size_t have, std::size_t need, const std::string& what, const std::string& setting) {
  if (have >= need) return;
  throw ConfigurationError("the database can use " + std::to_string(have) + " " + what +
                           ", and its conflict labels need " + "at least " + std::to_string(need) + "; raise " +
                           setting + " and restart the server");
}

}  // namespace

Supply measure_supply(Connection& connection, const Settings& settings) {
  const Result facts = connection.run({kMeasure});
  const auto fact = [&](int column) { return static_cast<std::size_t>(facts.integer(0, column)); };
  return {fact(0), fact(1), std::min(fact(2), settings.prepared_slots.value_or(SIZE_MAX)), fact(3)};
}

Budget::Budget(const Supply& supply, const Settings& settings) : owner_stages(settings.owner_stages) {
  require(supply.slots, supply.least_slots(), "prepared transactions", "max_prepared_transactions");
  require(supply.connections, supply.least_connections(), "connections", "max_connections");
  if (supply.owner_labels != 0) {
    const std::size_t left = std::min(supply.slots, supply.connections - 1) - supply.plain_labels;
    owner_stages = std::min(owner_stages, left / supply.owner_labels);
  }
  const std::size_t weight = supply.plain_labels + supply.owner_labels * owner_stages;
  server_places = supply.slots / std::max<std::size_t>(weight, 1);
  process_places = std::min(settings.connections, supply.connections / (weight + 1));
}

}  // namespace sluice::postgres
