#pragma once

#include <sluice/annotations.h>

#include <functional>
#include <memory>
#include <type_traits>
#include <utility>

namespace sluice {

namespace detail {
class Coordinator;
}  // namespace detail

/// The running transaction, as `Database::transact` hands it to the body. It belongs to that call and its thread.
class Transaction {
 public:
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;

  /// Runs `compute` now, and gives its result again when the body is replayed: for a clock reading or a random id.
  /// The nth call with one lambda gets that lambda's nth result. `compute` must not touch a table.
  template <class Compute>
  auto once(Compute&& compute SLUICE_ONCE) -> std::decay_t<decltype(compute())> {
    using Result = std::decay_t<decltype(compute())>;
    static_assert(!std::is_void_v<Result>, "once remembers a value; use on_commit for an effect");
    static char site = 0;
    const void* result = remember(&site, [&] { return std::shared_ptr<void>(std::make_shared<Result>(compute())); });
    return *static_cast<const Result*>(result);
  }

  /// Runs `effect` once, after the commit and outside the transaction; never after a rollback. Effects run in order.
  /// The body has returned by then, so capture its locals by value.
  void on_commit(std::function<void()> effect SLUICE_DEFERRED);

 private:
  friend class detail::Coordinator;

  Transaction() = default;
  const void* remember(const void* site, const std::function<std::shared_ptr<void>()>& compute);
};

}  // namespace sluice
