// The public handles' way into the coordinator.
#include <sluice/runtime.h>

#include "engine/coordinator.h"

namespace sluice {
namespace detail {
namespace {

const std::optional<Tuple>& current_value(const RowAccess& row) { return row.written ? row.value : row.seen; }

}  // namespace

const std::optional<Tuple>& TableHandle::get(Transaction& tx, RowKey&& key) const {
  Coordinator& coordinator = Coordinator::of(tx, *engine_);
  table_->store->check(*table_->stored, key.tuple, nullptr);
  return current_value(coordinator.read(*table_, std::move(key), false));
}

void TableHandle::put(Transaction& tx, RowKey&& key, Tuple&& value) const {
  Coordinator& coordinator = Coordinator::of(tx, *engine_);
  table_->store->check(*table_->stored, key.tuple, &value);
  coordinator.write(coordinator.touch(*table_, std::move(key), true), std::move(value));
}

bool TableHandle::insert(Transaction& tx, RowKey&& key, Tuple&& value) const {
  Coordinator& coordinator = Coordinator::of(tx, *engine_);
  table_->store->check(*table_->stored, key.tuple, &value);
  RowAccess& row = coordinator.read(*table_, std::move(key), true);
  if (current_value(row)) return false;
  coordinator.write(row, std::move(value));
  return true;
}

bool TableHandle::erase(Transaction& tx, RowKey&& key) const {
  Coordinator& coordinator = Coordinator::of(tx, *engine_);
  table_->store->check(*table_->stored, key.tuple, nullptr);
  RowAccess& row = coordinator.read(*table_, std::move(key), true);
  if (!current_value(row)) return false;
  coordinator.write(row, std::nullopt);
  return true;
}

std::vector<std::pair<Tuple, Tuple>> TableHandle::scan(Transaction& tx, Tuple owner, std::optional<Tuple> from,
                                                       std::optional<Tuple> to, std::size_t limit) const {
  Coordinator& coordinator = Coordinator::of(tx, *engine_);
  return coordinator.scan(*table_, {std::move(owner), std::move(from), std::move(to), false}, limit);
}

}  // namespace detail

void Transaction::on_commit(std::function<void()> effect) {
  if (!effect) throw UsageError("on_commit was given an empty function");
  detail::Coordinator::of(*this).on_commit(std::move(effect));
}

const void* Transaction::remember(const void* site, const std::function<std::shared_ptr<void>()>& compute) {
  return detail::Coordinator::of(*this).remember(site, compute);
}

void Database::run_erased(detail::BodyRef body, const TransactOptions& options) const {
  detail::Coordinator::transact(*engine_, body, options);
}

}  // namespace sluice
