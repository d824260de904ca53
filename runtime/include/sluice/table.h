// Typed, labelled tables. The annotations here are all that the checker needs to check their users.
#pragma once

#include <sluice/annotations.h>
#include <sluice/codec.h>
#include <sluice/label.h>
#include <sluice/transaction.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace sluice {

class Database;

inline constexpr std::size_t kNoLimit = SIZE_MAX;

namespace detail {

class Engine;
struct OpenTable;

/// A key, of which the first `owner_size` bytes are the owner.
struct RowKey {
  Tuple tuple;
  std::size_t owner_size = 0;
};

/// The untyped half of a table. It keeps its database open.
class TableHandle {
 public:
  TableHandle(std::shared_ptr<Engine> engine, const OpenTable& table) : engine_(std::move(engine)), table_(&table) {}

  /// The result lasts until the transaction's next access.
  const std::optional<Tuple>& get(Transaction& tx, RowKey&& key) const;
  void put(Transaction& tx, RowKey&& key, Tuple&& value) const;
  bool insert(Transaction& tx, RowKey&& key, Tuple&& value) const;
  bool erase(Transaction& tx, RowKey&& key) const;
  std::vector<std::pair<Tuple, Tuple>> scan(Transaction& tx, Tuple owner, std::optional<Tuple> from,
                                            std::optional<Tuple> to, std::size_t limit) const;

 private:
  std::shared_ptr<Engine> engine_;
  const OpenTable* table_;
};

/// Converts between C++ values and tuples. `owner` is one value for an owned table, and none otherwise.
template <class K, class V>
struct Rows {
  template <class... Id>
  static RowKey key(const K& key, const Id&... owner) {
    RowKey result;
    (append<Use::kKey>(result.tuple, owner), ...);
    result.owner_size = result.tuple.size();
    append<Use::kKey>(result.tuple, key);
    return result;
  }

  static Tuple value(const V& value) {
    Tuple result;
    append<Use::kValue>(result, value);
    return result;
  }

  static std::optional<V> parse(const std::optional<Tuple>& tuple) {
    std::optional<V> result;
    if (tuple) {
      TupleReader reader(*tuple);
      take(reader, result.emplace());
    }
    return result;
  }

  template <class... Id>
  static std::vector<std::pair<K, V>> scan(const TableHandle& table, Transaction& tx, const std::optional<K>& from,
                                           const std::optional<K>& to, std::size_t limit, const Id&... owner) {
    Tuple prefix;
    (append<Use::kKey>(prefix, owner), ...);
    const auto bound = [&](const std::optional<K>& at) {
      return at ? std::optional<Tuple>(key(*at, owner...).tuple) : std::nullopt;
    };
    std::vector<std::pair<K, V>> rows;
    for (const auto& [stored_key, stored_value] : table.scan(tx, prefix, bound(from), bound(to), limit)) {
      TupleReader key_reader(std::string_view(stored_key).substr(prefix.size()));
      TupleReader value_reader(stored_value);
      take(key_reader, rows.emplace_back().first);
      take(value_reader, rows.back().second);
    }
    return rows;
  }
};

}  // namespace detail

#define SLUICE_DETAIL_VALUE SLUICE_READERS(R...) SLUICE_WRITERS(W...)
#define SLUICE_DETAIL_ACCESS SLUICE_STAGED SLUICE_DETAIL_VALUE SLUICE_CONFLICTS(C...) SLUICE_ORDERED_BY(O...)

/// A map from K to V under the label L, from `Database::table`. Cheap to copy, and safe to share between threads.
/// An access may end the attempt by throwing something that is no std::exception; let that pass.
template <class K, class V, class L, class = typename L::ReaderSet, class = typename L::WriterSet,
          class = typename L::ConflictSet, class = typename L::OrderedBySet>
class Table;

template <class K, class V, class L, class... R, class... W, class... C, class... O>
class Table<K, V, L, Set<R...>, Set<W...>, Set<C...>, Set<O...>> {
 public:
  std::optional<V> get(Transaction& tx, const K& key) const SLUICE_LOADS SLUICE_DETAIL_ACCESS {
    return Rows::parse(handle_.get(tx, Rows::key(key)));
  }

  /// Inserts or replaces.
  void put(Transaction& tx, const K& key, const V& value SLUICE_DETAIL_VALUE) const SLUICE_STORES SLUICE_DETAIL_ACCESS {
    handle_.put(tx, Rows::key(key), Rows::value(value));
  }

  /// False, and no change, if the key is taken.
  bool insert(Transaction& tx, const K& key,
              const V& value SLUICE_DETAIL_VALUE) const SLUICE_LOADS SLUICE_STORES SLUICE_DETAIL_ACCESS {
    return handle_.insert(tx, Rows::key(key), Rows::value(value));
  }

  /// False if there was no such row.
  bool erase(Transaction& tx, const K& key) const SLUICE_LOADS SLUICE_STORES SLUICE_DETAIL_ACCESS {
    return handle_.erase(tx, Rows::key(key));
  }

  /// The first `limit` rows with `from <= key < to`, in key order. A missing bound leaves that end open.
  std::vector<std::pair<K, V>> scan(Transaction& tx, const std::optional<K>& from = {}, const std::optional<K>& to = {},
                                    std::size_t limit = kNoLimit) const SLUICE_LOADS SLUICE_DETAIL_ACCESS {
    return Rows::scan(handle_, tx, from, to, limit);
  }

 private:
  friend class Database;
  using Rows = detail::Rows<K, V>;
  explicit Table(detail::TableHandle handle) : handle_(std::move(handle)) {}

  detail::TableHandle handle_;
};

/// A Table for each owner, from `Database::owned_table`: sluice::Owner in L stands for the `owner` argument.
/// Any value of Id is a principal, with no registration. A transaction visits owners in ascending order.
template <class Id, class K, class V, class L, class = typename L::ReaderSet, class = typename L::WriterSet,
          class = typename L::ConflictSet, class = typename L::OrderedBySet>
class OwnedTable;

template <class Id, class K, class V, class L, class... R, class... W, class... C, class... O>
class OwnedTable<Id, K, V, L, Set<R...>, Set<W...>, Set<C...>, Set<O...>> {
  static_assert(std::is_integral_v<Id> || std::is_enum_v<Id> || std::is_same_v<Id, std::string>,
                "an owner is an integer, an enum or a std::string");

 public:
  std::optional<V> get(Transaction& tx, const Id& owner SLUICE_OWNER,
                       const K& key) const SLUICE_LOADS SLUICE_DETAIL_ACCESS {
    return Rows::parse(handle_.get(tx, Rows::key(key, owner)));
  }

  void put(Transaction& tx, const Id& owner SLUICE_OWNER, const K& key,
           const V& value SLUICE_DETAIL_VALUE) const SLUICE_STORES SLUICE_DETAIL_ACCESS {
    handle_.put(tx, Rows::key(key, owner), Rows::value(value));
  }

  bool insert(Transaction& tx, const Id& owner SLUICE_OWNER, const K& key,
              const V& value SLUICE_DETAIL_VALUE) const SLUICE_LOADS SLUICE_STORES SLUICE_DETAIL_ACCESS {
    return handle_.insert(tx, Rows::key(key, owner), Rows::value(value));
  }

  bool erase(Transaction& tx, const Id& owner SLUICE_OWNER,
             const K& key) const SLUICE_LOADS SLUICE_STORES SLUICE_DETAIL_ACCESS {
    return handle_.erase(tx, Rows::key(key, owner));
  }

  std::vector<std::pair<K, V>> scan(Transaction& tx, const Id& owner SLUICE_OWNER, const std::optional<K>& from = {},
                                    const std::optional<K>& to = {},
                                    std::size_t limit = kNoLimit) const SLUICE_LOADS SLUICE_DETAIL_ACCESS {
    return Rows::scan(handle_, tx, from, to, limit, owner);
  }

 private:
  friend class Database;
  using Rows = detail::Rows<K, V>;
  explicit OwnedTable(detail::TableHandle handle) : handle_(std::move(handle)) {}

  detail::TableHandle handle_;
};

#undef SLUICE_DETAIL_ACCESS
#undef SLUICE_DETAIL_VALUE

}  // namespace sluice
