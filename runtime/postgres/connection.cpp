#include "postgres/connection.h"

#include <libpq-fe.h>
#include <poll.h>

#include <array>

namespace sluice::postgres {
namespace {

// Whatever the server's defaults are, the store relies on these. A lock that NOWAIT does not cover is waited for only
// briefly, and the server closes the connections of a vanished host within a minute.
constexpr const char* kSessionSetup = R"(
SELECT pid, (extract(epoch FROM backend_start) * 1e6)::int8,
       set_config('lock_timeout', '10ms', false),
       set_config('default_transaction_isolation', 'read committed', false),
       set_config('plan_cache_mode', 'force_generic_plan', false), set_config('jit', 'off', false),
       set_config('idle_in_transaction_session_timeout', $1, false),
       set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false),
       set_config('extra_float_digits', '3', false), set_config('bytea_output', 'hex', false),
       set_config('DateStyle', 'ISO', false), set_config('TimeZone', 'UTC', false),
       set_config('tcp_keepalives_idle', '30', false), set_config('tcp_keepalives_interval', '10', false),
       set_config('tcp_keepalives_count', '3', false)
FROM pg_stat_get_activity(pg_backend_pid()))";

pg_conn* connect(const Conninfo& conninfo) {
  // The connection string overrides what comes before it.
  const std::array<const char*, 9> keywords = {"connect_timeout",  "keepalives_idle",  "keepalives_interval",
                                               "keepalives_count", "tcp_user_timeout", "fallback_application_name",
                                               "dbname",           "client_encoding",  nullptr};
  const std::array<const char*, 9> values = {"30",   "30",   "10", "3", "60000", "sluice", conninfo.text().c_str(),
                                             "UTF8", nullptr};
  return PQconnectdbParams(keywords.data(), values.data(), /*expand_dbname=*/1);
}

std::string one_line(std::string_view message) {
  std::string line;
  for (const char c : message) {
    if (c == '\n') {
      line += ' ';
    } else if (c != '\t') {
      line += c;
    }
  }
  line.erase(line.find_last_not_of(' ') + 1);
  return line;
}

// Only the primary message: the detail quotes rows.
SqlError error_of(const pg_result* result) {
  const auto field = [&](int code) {
    const char* value = PQresultErrorField(result, code);
    return std::string(value == nullptr ? "" : value);
  };
  const std::string state = field(PG_DIAG_SQLSTATE);
  if (state.empty()) return {sqlstate::kConnectionLost, one_line(PQresultErrorMessage(result))};
  return {state, field(PG_DIAG_MESSAGE_PRIMARY), field(PG_DIAG_CONSTRAINT_NAME)};
}

bool in_class(const std::string& state, std::string_view error_class) { return state.compare(0, 2, error_class) == 0; }

}  // namespace

bool SqlError::is_conflict() const { return state_ == sqlstate::kLockNotAvailable || in_class(state_, "40"); }

bool SqlError::is_outage() const {
  return in_class(state_, "08") || in_class(state_, "57") || (in_class(state_, "53") && state_ != sqlstate::kDiskFull);
}

bool SqlError::is_bad_value() const {
  return in_class(state_, "22") || in_class(state_, "23") || in_class(state_, "54");
}

Result::Result(pg_result* result) : result_(result, PQclear) {}

int Result::rows() const { return PQntuples(result_.get()); }

bool Result::is_null(int row, int column) const { return PQgetisnull(result_.get(), row, column) != 0; }

std::string_view Result::view(int row, int column) const {
  const char* value = PQgetvalue(result_.get(), row, column);
  if (value == nullptr) throw std::out_of_range("PostgreSQL returned fewer rows or columns than expected");
  return {value, static_cast<std::size_t>(PQgetlength(result_.get(), row, column))};
}

std::string_view Result::tag() const { return PQcmdStatus(result_.get()); }

Connection::Connection(const Conninfo& conninfo, std::chrono::milliseconds lease)
    : connection_(connect(conninfo), PQfinish) {
  if (PQstatus(connection_.get()) != CONNECTION_OK || PQenterPipelineMode(connection_.get()) == 0) {
    throw SqlError(sqlstate::kConnectionLost, conninfo.redact(one_line(PQerrorMessage(connection_.get()))));
  }
  PQsetNoticeReceiver(
      connection_.get(), [](void*, const pg_result*) {}, nullptr);
  const Result session = run({kSessionSetup, {std::to_string(lease.count())}});
  backend_ = {session.text(0, 0), session.text(0, 1)};
}

// libpq reads while it waits to write, so a long pipeline cannot deadlock even though the socket blocks.
Replies Connection::pipeline(const std::vector<Statement>& statements) {
  Replies replies;
  std::vector<Plan*> expected;  // Per reply: the plan that it creates, or null for a statement's own.
  bool sent = !lost_;
  for (const Statement& statement : statements) sent = sent && send(statement, expected);
  if (sent && PQpipelineSync(connection_.get()) != 0) {
    receive(expected, replies);
  } else {
    replies.error = lose();
  }
  return replies;
}

bool Connection::send(const Statement& statement, std::vector<Plan*>& expected) {
  std::vector<const char*> values;
  values.reserve(statement.parameters.size());
  for (const Parameter& parameter : statement.parameters) values.push_back(parameter ? parameter->c_str() : nullptr);
  const int count = static_cast<int>(values.size());
  pg_conn* const link = connection_.get();

  if (!statement.cached) {
    expected.push_back(nullptr);
    return PQsendQueryParams(link, statement.sql.c_str(), count, nullptr, values.data(), nullptr, nullptr, 0) != 0;
  }
  Plan& plan = plans_[statement.sql];
  if (!plan.exists) {
    if (plan.name.empty()) plan.name = "sluice_" + std::to_string(plans_.size());
    plan.exists = true;
    expected.push_back(&plan);
    if (PQsendPrepare(link, plan.name.c_str(), statement.sql.c_str(), 0, nullptr) == 0) return false;
  }
  expected.push_back(nullptr);
  return PQsendQueryPrepared(link, plan.name.c_str(), count, values.data(), nullptr, nullptr, 0) != 0;
}

void Connection::receive(const std::vector<Plan*>& expected, Replies& replies) {
  pg_conn* const link = connection_.get();
  replies.results.reserve(expected.size());
  for (Plan* plan : expected) {
    Result result(PQgetResult(link));
    const ExecStatusType status = PQresultStatus(result.result_.get());
    if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK) {
      if (plan == nullptr) replies.results.push_back(std::move(result));
    } else {
      if (plan != nullptr) plan->exists = false;
      if (!replies.error) replies.error = error_of(result.result_.get());
    }
    if (PQstatus(link) != CONNECTION_OK) break;
    PQclear(PQgetResult(link));  // The null that ends each statement's results.
  }
  // An implicit transaction commits at the sync, so an error may still come before it.
  while (PQstatus(link) == CONNECTION_OK) {
    const Result last(PQgetResult(link));
    if (!last.result_) break;
    if (PQresultStatus(last.result_.get()) == PGRES_PIPELINE_SYNC) return;
    if (!replies.error) replies.error = error_of(last.result_.get());
    PQclear(PQgetResult(link));
  }
  SqlError lost = lose();
  if (!replies.error || !replies.error->is_outage()) replies.error = std::move(lost);
}

SqlError Connection::lose() {
  lost_ = true;
  return {sqlstate::kConnectionLost, "the connection was lost: " + one_line(PQerrorMessage(connection_.get()))};
}

std::vector<Result> Connection::run_all(const std::vector<Statement>& statements) {
  Replies replies = pipeline(statements);
  if (replies.error) throw SqlError(*replies.error);
  return std::move(replies.results);
}

Result Connection::run(Statement statement) {
  std::vector<Statement> statements;
  statements.push_back(std::move(statement));
  return std::move(run_all(statements).front());
}

bool Connection::has_hung_up() const {
  pollfd socket = {PQsocket(connection_.get()), POLLRDHUP, 0};
  return poll(&socket, 1, 0) > 0;
}

bool Connection::is_reusable() const { return !lost_ && PQtransactionStatus(connection_.get()) == PQTRANS_IDLE; }

}  // namespace sluice::postgres
