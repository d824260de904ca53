// The roles and privileges with which a database enforces its tables' labels.
#pragma once

#include <sluice/deployment.h>

#include <string>

namespace sluice::postgres {

/// A script for one store: a single transaction, which can be run again. With `apply` it is also run.
/// It replaces the privileges of PUBLIC and of the principals' roles, and leaves those of other roles alone.
std::string grants(const Deployment& deployment, const StoreConfig& store, bool apply);

}  // namespace sluice::postgres
