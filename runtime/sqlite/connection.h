// SQLite's C API with ownership, cached statements and our errors.
#pragma once

#include <sluice/row.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

struct sqlite3;
struct sqlite3_stmt;

namespace sluice::detail {

class Connection;

/// One run of a cached statement. Parameters are bound in order.
class Query {
 public:
  Query(Connection& connection, const std::string& sql);
  ~Query();
  Query(const Query&) = delete;
  Query& operator=(const Query&) = delete;

  Query& bind(std::int64_t value);
  Query& bind(std::string_view text);
  Query& bind_blob(std::string_view bytes);
  /// Binds each value of the tuple, which belongs to `columns` from `first` on.
  Query& bind_tuple(std::string_view tuple, const std::vector<Column>& columns, std::size_t first = 0);

  /// False when there is no further row.
  bool step();

  std::int64_t integer(int column) const;
  std::string string(int column) const;
  /// The result columns from `first` on, one for each of `columns`.
  Tuple tuple(const std::vector<Column>& columns, int first = 0) const;

 private:
  Query& bound(int code);
  std::string_view bytes(int column) const;

  Connection& connection_;
  sqlite3_stmt* statement_;
  int parameters_ = 0;
};

class Connection {
 public:
  Connection(const std::string& path, bool create);
  ~Connection();
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;

  void execute(const std::string& sql);
  /// Runs `work` between `begin` and COMMIT, and rolls back if it throws. OutcomeUnknown if the disk may have the
  /// commit.
  void transact(const std::string& begin, const std::function<void()>& work);

  bool is_read_only() const;
  /// Absolute, with symbolic links resolved.
  std::string real_path() const;

 private:
  friend class Query;
  struct Close {
    void operator()(sqlite3* database) const;
  };

  sqlite3_stmt* prepare(const std::string& sql);
  [[noreturn]] void fail(int code) const;

  const std::string path_;
  std::unique_ptr<sqlite3, Close> database_;
  std::unordered_map<std::string, sqlite3_stmt*> statements_;
  bool committing_ = false;
};

/// As many connections to one file as there are threads using it at once.
class ConnectionPool {
 public:
  struct GiveBack {
    ConnectionPool* pool;
    void operator()(Connection* connection) const;
  };
  using Lease = std::unique_ptr<Connection, GiveBack>;

  ConnectionPool(const std::string& path, bool create);

  const std::string& real_path() const { return real_path_; }
  Lease borrow();
  /// Runs `work` as one durable write transaction, waiting for other writers.
  void write(const std::function<void(Connection&)>& work);

 private:
  std::string real_path_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Connection>> idle_;
  std::mutex writer_;  // Lets this process's writers queue instead of polling SQLite's lock.
};

}  // namespace sluice::detail
