// What the labels recorded in one database allow, for `sluice grants` and `sluice doctor`.
#pragma once

#include <sluice/catalog.h>

#include <string>
#include <vector>

#include "postgres/settings.h"
#include "postgres/sluice_schema.h"

namespace sluice::postgres {

constexpr const char* kAnyone = "Anyone";
constexpr const char* kOwner = "Owner";

bool mentions(const Principals& principals, const std::string& principal);

struct LabelledTable : RegisteredTable {
  Principals readers;
  /// A label without writers has no integrity policy, and then its readers may write.
  Principals writers;

  /// Readers and writers: those who may take its locks.
  Principals users() const;
  /// Whether some right depends on the row, and so needs row security.
  bool grants_to_owners() const;
};

struct StorePolicy {
  Hierarchy hierarchy;
  std::vector<LabelledTable> tables;

  /// Those who need a role: everyone declared, and Owner if some table grants to owners.
  Principals principals() const;
};

/// Changes nothing, and throws ConfigurationError if no application has opened the store yet.
StorePolicy load_policy(StoreConfig config, Connection& connection);

/// Throws ConfigurationError if the deployment has none.
std::vector<StoreConfig> postgres_stores(const Deployment& deployment);
bool keeps_log(const Deployment& deployment, const std::string& store);

}  // namespace sluice::postgres
