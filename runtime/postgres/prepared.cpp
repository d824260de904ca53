#include "postgres/prepared.h"

#include <thread>

#include "postgres/sql_text.h"

namespace sluice::postgres {
namespace {

// The lateral call makes the list of backends younger than the list of transactions, so a coordinator that has only
// just connected is not taken for gone. The backends of an unrelated role show their pid and nothing else.
constexpr const char* kList = R"(
SELECT gid, owner, owner = current_user OR current_setting('is_superuser')::bool,
       coalesce(pg_has_role(owner, 'MEMBER'), false), (extract(epoch FROM clock_timestamp() - prepared) * 1e3)::int8,
       part IS NOT NULL, part[1], part[2], part[3],
       pid IS NULL, state_change > clock_timestamp() - $1 * interval '1 ms'
FROM pg_prepared_xacts CROSS JOIN regexp_match(gid, '^sluice1:(\w+):(\w+):(\w+):([0-9]{1,9}):([0-9]{1,18})$') part
     LEFT JOIN LATERAL pg_stat_get_activity(coalesce(part[4]::int4, 0))
     ON coalesce((extract(epoch FROM backend_start) * 1e6)::int8 = part[5]::int8, true)
WHERE database = current_database() ORDER BY prepared)";

constexpr const char* kEndBackend = R"(
SELECT pg_terminate_backend(pid, 1000) FROM pg_stat_activity
WHERE pid = $1 AND (extract(epoch FROM backend_start) * 1e6)::int8 = $2)";

}  // namespace

std::string gid_prefix(const BranchName& name) {
  return "sluice1:" + name.log + ":" + name.transaction + ":" + name.branch + ":";
}

std::string make_gid(const BranchName& name, const Backend& backend) {
  return gid_prefix(name) + backend.pid + ":" + backend.start;
}

std::vector<PreparedTransaction> list_prepared(Connection& connection, std::chrono::milliseconds heartbeat) {
  using Coordinator = PreparedBranch::Coordinator;
  const Result rows = connection.run({kList, {std::to_string(3 * heartbeat.count())}, true});
  std::vector<PreparedTransaction> found;
  for (int row = 0; row < rows.rows(); ++row) {
    found.push_back({rows.text(row, 0), rows.text(row, 1), rows.flag(row, 2), rows.flag(row, 3),
                     std::chrono::milliseconds(rows.integer(row, 4))});
    if (!rows.flag(row, 5)) continue;
    found.back().name = BranchName{rows.text(row, 6), rows.text(row, 7), rows.text(row, 8)};
    if (rows.flag(row, 9)) found.back().coordinator = Coordinator::kGone;
    if (rows.flag(row, 10)) found.back().coordinator = Coordinator::kAlive;
  }
  return found;
}

bool finish_prepared(Connection& connection, const std::string& gid, Outcome outcome) {
  const std::vector<Statement> finish = {
      {(outcome == Outcome::kCommit ? "COMMIT PREPARED " : "ROLLBACK PREPARED ") + quote_text(gid)}};
  // While another session is finishing it, its outcome may not be on disk yet.
  for (std::chrono::milliseconds pause{1}; pause < std::chrono::seconds(2); pause *= 2) {
    const Replies replies = connection.pipeline(finish);
    if (!replies.error) return true;
    if (replies.error->state() == sqlstate::kUndefinedObject) return false;
    if (replies.error->state() != sqlstate::kObjectBusy) throw SqlError(*replies.error);
    std::this_thread::sleep_for(pause);
  }
  throw SqlError(sqlstate::kLockNotAvailable, "another session is still finishing a prepared transaction");
}

void end_backend(Connection& connection, const Backend& backend) {
  const Result ended = connection.run({kEndBackend, {backend.pid, backend.start}});
  if (ended.rows() != 0 && !ended.flag(0, 0)) {
    throw SqlError(sqlstate::kLockNotAvailable, "the backend of a lost connection has not exited yet");
  }
}

}  // namespace sluice::postgres
