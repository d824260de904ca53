#include "sqlite/connection.h"

#include <sluice/errors.h>
#include <sqlite3.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <limits>
#include <system_error>
#include <thread>

namespace sluice::detail {
namespace {

// SQLite would turn a NaN into NULL.
constexpr std::string_view kNotANumber = "NaN";

/// The file's write lock is shared by all labels, so meeting it may cost time but must never look like a conflict.
int wait_while_busy(void* /*context*/, int attempts) {
  std::this_thread::sleep_for(std::chrono::microseconds(50 << std::min(attempts, 5)));
  return 1;
}

}  // namespace

Query::Query(Connection& connection, const std::string& sql)
    : connection_(connection), statement_(connection.prepare(sql)) {}

Query::~Query() {
  sqlite3_reset(statement_);
  if (parameters_ != 0) sqlite3_clear_bindings(statement_);
}

Query& Query::bound(int code) {
  if (code != SQLITE_OK) connection_.fail(code);
  return *this;
}

Query& Query::bind(std::int64_t value) { return bound(sqlite3_bind_int64(statement_, ++parameters_, value)); }

Query& Query::bind(std::string_view text) {
  const char* data = text.empty() ? "" : text.data();
  return bound(sqlite3_bind_text64(statement_, ++parameters_, data, text.size(), SQLITE_TRANSIENT, SQLITE_UTF8));
}

Query& Query::bind_blob(std::string_view bytes) {
  const char* data = bytes.empty() ? "" : bytes.data();
  return bound(sqlite3_bind_blob64(statement_, ++parameters_, data, bytes.size(), SQLITE_TRANSIENT));
}

Query& Query::bind_tuple(std::string_view tuple, const std::vector<Column>& columns, std::size_t first) {
  TupleReader reader(tuple);
  for (std::size_t i = first; i < columns.size() && !reader.done(); ++i) {
    if (reader.take_null()) {
      bound(sqlite3_bind_null(statement_, ++parameters_));
    } else if (columns[i].type == ColumnType::kText) {
      bind(reader.take_string());
    } else if (columns[i].type == ColumnType::kBytes) {
      bind_blob(reader.take_string());
    } else if (columns[i].type == ColumnType::kReal) {
      const double real = reader.take_real();
      std::isnan(real) ? bind(kNotANumber) : bound(sqlite3_bind_double(statement_, ++parameters_, real));
    } else {
      bind(reader.take_integer());
    }
  }
  return *this;
}

bool Query::step() {
  int code = sqlite3_step(statement_);
  // SQLite skips the busy handler where waiting could deadlock, as when two processes switch a new file to WAL.
  while ((code & 0xff) == SQLITE_BUSY && sqlite3_get_autocommit(connection_.database_.get()) != 0) {
    sqlite3_reset(statement_);
    wait_while_busy(nullptr, 1);
    code = sqlite3_step(statement_);
  }
  if (code != SQLITE_ROW && code != SQLITE_DONE) connection_.fail(code);
  return code == SQLITE_ROW;
}

std::int64_t Query::integer(int column) const { return sqlite3_column_int64(statement_, column); }

std::string_view Query::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return {data == nullptr ? "" : data, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
}

std::string Query::string(int column) const { return std::string(bytes(column)); }

Tuple Query::tuple(const std::vector<Column>& columns, int first) const {
  Tuple result;
  int index = first;
  for (const Column& column : columns) {
    const int type = sqlite3_column_type(statement_, index);
    const bool real = column.type == ColumnType::kReal;
    if (type == SQLITE_NULL) {
      append_null(result);
    } else if (type == SQLITE_FLOAT || (type == SQLITE_INTEGER && real)) {
      append_real(result, sqlite3_column_double(statement_, index));
    } else if (type == SQLITE_INTEGER) {
      append_integer(result, integer(index));
    } else if (real && bytes(index) == kNotANumber) {
      append_real(result, std::numeric_limits<double>::quiet_NaN());
    } else {
      append_string(result, bytes(index));
    }
    ++index;
  }
  return result;
}

void Connection::Close::operator()(sqlite3* database) const { sqlite3_close_v2(database); }

Connection::Connection(const std::string& path, bool create) : path_(path) {
  // With "./" in front, no name is taken for a URI or for ":memory:".
  const std::string file = path.front() == '/' ? path : "./" + path;
  const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (create ? SQLITE_OPEN_CREATE : 0);
  sqlite3* database = nullptr;
  const int code = sqlite3_open_v2(file.c_str(), &database, flags, nullptr);
  database_.reset(database);
  if (code != SQLITE_OK) fail(code);
  sqlite3_extended_result_codes(database, 1);
  sqlite3_busy_handler(database, wait_while_busy, nullptr);
  // Otherwise the quoted name of a missing column would be read as a string.
  sqlite3_db_config(database, SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
  const int synchronous = sqlite3_exec(database, "PRAGMA synchronous = FULL", nullptr, nullptr, nullptr);
  if (synchronous != SQLITE_OK) fail(synchronous);
}

Connection::~Connection() {
  for (const auto& cached : statements_) sqlite3_finalize(cached.second);
}

sqlite3_stmt* Connection::prepare(const std::string& sql) {
  sqlite3_stmt*& statement = statements_[sql];
  if (statement == nullptr) {
    const int code =
        sqlite3_prepare_v3(database_.get(), sql.c_str(), -1, SQLITE_PREPARE_PERSISTENT, &statement, nullptr);
    if (code != SQLITE_OK) fail(code);
  }
  return statement;
}

void Connection::fail(int code) const {
  std::string message = path_ + ": " + sqlite3_errmsg(database_.get());
  const int kind = code & 0xff;
  const int cause = sqlite3_system_errno(database_.get());
  if ((kind == SQLITE_IOERR || kind == SQLITE_CANTOPEN) && cause != 0) {
    message += " (" + std::generic_category().message(cause) + ")";
  }
  if (kind == SQLITE_CORRUPT || kind == SQLITE_NOTADB) message += "; the file is corrupt, or not SQLite's";
  if (kind == SQLITE_READONLY) message += "; the file or its directory is read-only";
  // A commit whose log record could not be written has failed for certain. One that could not be synced has not.
  if (committing_ && kind == SQLITE_IOERR && code != SQLITE_IOERR_WRITE) throw OutcomeUnknown(message);
  throw StorageError(message);
}

void Connection::execute(const std::string& sql) { Query(*this, sql).step(); }

void Connection::transact(const std::string& begin, const std::function<void()>& work) {
  execute(begin);
  try {
    work();
    committing_ = true;
    execute("COMMIT");
    committing_ = false;
  } catch (...) {
    committing_ = false;
    if (sqlite3_get_autocommit(database_.get()) == 0) sqlite3_exec(database_.get(), "ROLLBACK", {}, {}, {});
    throw;
  }
}

bool Connection::is_read_only() const { return sqlite3_db_readonly(database_.get(), "main") == 1; }

std::string Connection::real_path() const { return sqlite3_db_filename(database_.get(), "main"); }

ConnectionPool::ConnectionPool(const std::string& path, bool create) {
  real_path_ = idle_.emplace_back(std::make_unique<Connection>(path, create))->real_path();
}

void ConnectionPool::GiveBack::operator()(Connection* connection) const {
  const std::lock_guard lock(pool->mutex_);
  pool->idle_.emplace_back(connection);
}

ConnectionPool::Lease ConnectionPool::borrow() {
  std::unique_ptr<Connection> connection;
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    connection = std::move(idle_.back());
    idle_.pop_back();
  }
  if (!connection) connection = std::make_unique<Connection>(real_path_, false);
  return Lease(connection.release(), GiveBack{this});
}

void ConnectionPool::write(const std::function<void(Connection&)>& work) {
  const std::lock_guard lock(writer_);
  const Lease connection = borrow();
  connection->transact("BEGIN IMMEDIATE", [&] { work(*connection); });
}

}  // namespace sluice::detail
