#pragma once

#include <sluice/store.h>

#include <memory>

namespace sluice::detail {

/// A store in one SQLite file, which many processes on one host may share. The format is in docs/storage.md.
std::shared_ptr<Store> open_sqlite_store(const StoreConfig& config);

}  // namespace sluice::detail
