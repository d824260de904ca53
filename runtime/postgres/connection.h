// One libpq connection, always in pipeline mode: a list of statements costs one round trip.
#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "postgres/conninfo.h"

struct pg_conn;
struct pg_result;

namespace sluice::postgres {

/// The SQLSTATE codes that the store acts on.
namespace sqlstate {
constexpr std::string_view kConnectionLost = "08006";
constexpr std::string_view kInsufficientPrivilege = "42501";
constexpr std::string_view kUndefinedObject = "42704";
constexpr std::string_view kDiskFull = "53100";
constexpr std::string_view kOutOfSlots = "53200";
constexpr std::string_view kObjectBusy = "55000";
constexpr std::string_view kLockNotAvailable = "55P03";
}  // namespace sqlstate

/// The server refused a statement, or could not be reached. The message holds no password and no row.
class SqlError : public std::runtime_error {
 public:
  SqlError(std::string_view state, const std::string& message, std::string constraint = {})
      : std::runtime_error(message), state_(state), constraint_(std::move(constraint)) {}

  const std::string& state() const { return state_; }
  const std::string& constraint() const { return constraint_; }
  /// Another transaction was in the way.
  bool is_conflict() const;
  /// The server is down, restarting or short of resources, so the same request may succeed later.
  bool is_outage() const;
  /// A value broke a type, a constraint or a size limit.
  bool is_bad_value() const;

 private:
  std::string state_;
  std::string constraint_;
};

/// A value in PostgreSQL's text form, or NULL.
using Parameter = std::optional<std::string>;

struct Statement {
  std::string sql;
  std::vector<Parameter> parameters = {};
  /// Whether the connection keeps the plan. Only for SQL drawn from a bounded set.
  bool cached = false;
};

class Result {
 public:
  explicit Result(pg_result* result);

  int rows() const;
  bool is_null(int row, int column) const;
  std::string_view view(int row, int column) const;
  std::string text(int row, int column) const { return std::string(view(row, column)); }
  bool flag(int row, int column) const { return view(row, column) == "t"; }
  long long integer(int row, int column) const { return std::stoll(text(row, column)); }
  /// The command tag, such as "UPDATE 1".
  std::string_view tag() const;

 private:
  friend class Connection;
  std::unique_ptr<pg_result, void (*)(pg_result*)> result_;
};

/// The results of the statements that succeeded, and the error that stopped the rest.
struct Replies {
  std::vector<Result> results;
  std::optional<SqlError> error;
};

/// Names a server process even after its pid has been reused.
struct Backend {
  std::string pid;
  std::string start;  ///< Microseconds since the epoch.
};

/// Not thread safe.
class Connection {
 public:
  /// Throws SqlError with kConnectionLost, whatever the cause: libpq reports no code for it.
  /// The server ends an open transaction, and so frees its locks, after `lease` without a message. Zero means never.
  explicit Connection(const Conninfo& conninfo, std::chrono::milliseconds lease = {});

  /// Runs the statements in order until one fails. Without BEGIN they form one transaction.
  Replies pipeline(const std::vector<Statement>& statements);
  /// As pipeline, but throws the error.
  std::vector<Result> run_all(const std::vector<Statement>& statements);
  Result run(Statement statement);

  /// Whether it is alive, as far as is known, and outside a transaction.
  bool is_reusable() const;
  /// Whether the server has closed its end. Sends nothing.
  bool has_hung_up() const;
  bool is_lost() const { return lost_; }
  const Backend& backend() const { return backend_; }

 private:
  struct Plan {
    std::string name;
    bool exists = false;  ///< On the server, or on its way there.
  };

  bool send(const Statement& statement, std::vector<Plan*>& expected);
  void receive(const std::vector<Plan*>& expected, Replies& replies);
  SqlError lose();

  std::unique_ptr<pg_conn, void (*)(pg_conn*)> connection_;
  std::unordered_map<std::string, Plan> plans_;
  Backend backend_;
  bool lost_ = false;
};

}  // namespace sluice::postgres
