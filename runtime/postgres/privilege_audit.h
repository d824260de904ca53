// Finds privileges in a database that are wider than its tables' labels.
#pragma once

#include <vector>

#include "postgres/doctor.h"
#include "postgres/store_policy.h"

namespace sluice::postgres {

/// Superusers and a table's owner are trusted, unless a principal's role is one. `labels` are the conflict labels of
/// the whole deployment, which whoever can use the decision log must be within.
std::vector<Finding> audit_privileges(const Settings& settings, const StorePolicy& policy,
                                      const std::vector<Principals>& labels, Connection& connection);

}  // namespace sluice::postgres
