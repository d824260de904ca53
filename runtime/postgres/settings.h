// A PostgreSQL store's entry in a deployment, checked.
#pragma once

#include <sluice/deployment.h>

#include <chrono>
#include <map>
#include <optional>
#include <string>

#include "postgres/connection.h"

namespace sluice::postgres {

constexpr const char* kDriverName = "postgres";

struct Settings {
  /// Throws ConfigurationError for a malformed connection string or option.
  explicit Settings(const StoreConfig& config);

  /// The database role of a principal other than Anyone.
  std::string role_of(const std::string& principal) const;
  std::chrono::milliseconds heartbeat() const { return lease / 30; }

  /// Throws the runtime's error for a failure at this store.
  [[noreturn]] void fail(const SqlError& error) const;

  /// Runs `request`, turning an SqlError into the runtime's error.
  template <class Request>
  auto attempt(const Request& request) const {
    try {
      return request();
    } catch (const SqlError& error) {
      fail(error);
    }
  }

  /// The message, led by the store's name.
  std::string about(const std::string& message) const;

  std::string name;
  Conninfo conninfo;
  std::size_t connections = 8;
  std::size_t owner_stages = 8;
  std::optional<std::size_t> prepared_slots;
  std::chrono::milliseconds lease{30'000};
  std::map<std::string, std::string> roles;
  std::string owner_role_prefix;
  std::string log_role = "sluice_coordinator";
};

}  // namespace sluice::postgres
