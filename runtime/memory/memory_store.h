#pragma once

#include <sluice/store.h>

#include <memory>

namespace sluice::detail {

/// A new, empty store that lasts as long as the pointer.
std::shared_ptr<Store> open_memory_store(const StoreConfig& config);

}  // namespace sluice::detail
