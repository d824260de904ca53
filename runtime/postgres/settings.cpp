#include "postgres/settings.h"

#include <sluice/errors.h>

#include <charconv>

#include "postgres/sql_text.h"

namespace sluice::postgres {
namespace {

constexpr std::string_view kRolePrefix = "role.";

std::string about_store(const std::string& name, const std::string& message) {
  return "PostgreSQL store '" + printable(name) + "': " + message;
}

Conninfo parse_location(const StoreConfig& config) {
  try {
    return Conninfo(config.location);
  } catch (const ConfigurationError& error) {
    throw ConfigurationError(about_store(config.name, error.what()));
  }
}

}  // namespace

Settings::Settings(const StoreConfig& config) : name(config.name), conninfo(parse_location(config)) {
  for (const auto& option : config.options) {
    const std::string& key = option.first;
    const std::string& value = option.second;
    const auto number = [&](int least) {
      int parsed = 0;
      const char* const end = value.data() + value.size();
      if (std::from_chars(value.data(), end, parsed).ptr != end || parsed < least) {
        throw ConfigurationError(
            about("the option '" + key + "' must be a whole number from " + std::to_string(least)));
      }
      return static_cast<std::size_t>(parsed);
    };
    if (key == "connections") {
      connections = number(1);
    } else if (key == "owner_stages") {
      owner_stages = number(2);
    } else if (key == "prepared_slots") {
      prepared_slots = number(1);
    } else if (key == "lease_ms") {
      lease = std::chrono::milliseconds(number(300));
    } else if (key == "owner_role_prefix") {
      owner_role_prefix = value;
    } else if (key == "log_role") {
      log_role = value;
    } else if (key.rfind(kRolePrefix, 0) == 0) {
      roles[key.substr(kRolePrefix.size())] = value;
    } else {
      throw ConfigurationError(about("unknown option '" + printable(key) +
                                     "'; the options are connections, lease_ms, log_role, owner_role_prefix, "
                                     "owner_stages, prepared_slots and role.PRINCIPAL"));
    }
  }
}

std::string Settings::role_of(const std::string& principal) const {
  const auto mapped = roles.find(principal);
  return mapped == roles.end() ? principal : mapped->second;
}

std::string Settings::about(const std::string& message) const { return about_store(name, message); }

void Settings::fail(const SqlError& error) const {
  const std::string message = about(error.what());
  if (error.is_outage() || error.is_conflict()) throw Unavailable(message);
  if (error.is_bad_value()) throw InvalidValue(message);
  if (error.state() == sqlstate::kInsufficientPrivilege) {
    throw StorageError(message +
                       " (if the labels allow this role to do that, open the tables once as the database's owner and "
                       "apply `sluice grants`)");
  }
  throw StorageError(message);
}

}  // namespace sluice::postgres
