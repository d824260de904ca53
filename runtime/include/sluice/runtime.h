// The staged commit runtime: the one header that an application includes. The manual is docs/runtime.md.
#pragma once

#include <sluice/annotations.h>
#include <sluice/deployment.h>
#include <sluice/errors.h>
#include <sluice/label.h>
#include <sluice/table.h>
#include <sluice/transaction.h>

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace sluice {

struct TransactOptions {
  /// Gives up with DeadlineExceeded at the first conflict or outage after this long. Giving up undoes earlier stages,
  /// which tells their observers one bit: that a later stage was held up.
  std::optional<std::chrono::steady_clock::duration> deadline;
};

namespace detail {

/// A borrowed callable; unlike std::function it never allocates.
struct BodyRef {
  void* callable;
  void (*call)(void*, Transaction&);
};

struct TableRequest {
  std::string name;
  std::vector<Column> key;
  std::vector<Column> value;
  bool owned = false;
  TableLabel label;
  Declarations declarations;
};

Database open(const Deployment& deployment, const Declarations& declarations);

}  // namespace detail

/// A deployment's stores, opened. Copies share them, and any thread may use any copy. The stores close with the last
/// copy or table. A child process must open its own.
class Database {
 public:
  /// Opens the table, creating it if need be. Throws LabelError if it was recorded with another label, or no store is
  /// trusted to hold it.
  template <class K, class V, class L>
  Table<K, V, L> table(const std::string& name) const {
    return Table<K, V, L>(open_table(request<K, V, L>(name)));
  }

  /// As `table`, for rows whose label depends on their owner.
  template <class Id, class K, class V, class L>
  OwnedTable<Id, K, V, L> owned_table(const std::string& name) const {
    return OwnedTable<Id, K, V, L>(open_table(request<K, V, L, Id>(name)));
  }

  /// Runs `body(Transaction&)` atomically and returns its result. After a conflict the body runs again from the top,
  /// so it must do the same when it reads the same. An exception rolls back and propagates. A call from inside
  /// another joins that transaction.
  template <class Body>
  auto transact(Body&& body SLUICE_TRANSACTION, const TransactOptions& options = {}) const
      -> std::decay_t<std::invoke_result_t<Body&, Transaction&>> {
    using Result = std::decay_t<std::invoke_result_t<Body&, Transaction&>>;
    if constexpr (std::is_void_v<Result>) {
      run([&](Transaction& tx) { body(tx); }, options);
    } else {
      std::optional<Result> result;
      run([&](Transaction& tx) { result.emplace(body(tx)); }, options);
      return std::move(*result);
    }
  }

 private:
  friend Database detail::open(const Deployment&, const detail::Declarations&);
  explicit Database(std::shared_ptr<detail::Engine> engine) : engine_(std::move(engine)) {}

  template <class K, class V, class L, class... Id>
  static detail::TableRequest request(const std::string& name) {
    detail::TableRequest result;
    result.name = name;
    result.owned = sizeof...(Id) != 0;
    (detail::describe_columns<Id>(result.key, "owner"), ...);
    detail::describe_columns<K>(result.key, "key");
    detail::describe_columns<V>(result.value, "value");
    result.label = detail::declare_label<L>(result.declarations);
    return result;
  }

  template <class Body>
  void run(Body body, const TransactOptions& options) const {
    run_erased({&body, [](void* callable, Transaction& tx) { (*static_cast<Body*>(callable))(tx); }}, options);
  }

  detail::TableHandle open_table(const detail::TableRequest& request) const;
  void run_erased(detail::BodyRef body, const TransactOptions& options) const;

  std::shared_ptr<detail::Engine> engine_;
};

/// Opens the stores and recovers what dead processes left there. `Declared` lists the application's
/// SLUICE_STAGE_ORDERs, and any principal whose acts-for relations a store's label relies on.
template <class... Declared>
Database open(const Deployment& deployment) {
  detail::Declarations declarations;
  (detail::declare_order_or_principal<Declared>(declarations), ...);
  return detail::open(deployment, declarations);
}

/// `location` is a SQLite file, or anything else that load_deployment takes.
template <class... Declared>
Database open(const std::string& location) {
  return open<Declared...>(load_deployment(location));
}

}  // namespace sluice
