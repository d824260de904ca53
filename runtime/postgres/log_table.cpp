#include "postgres/log_table.h"

#include <utility>

#include "postgres/held_connection.h"
#include "postgres/sql_text.h"

namespace sluice::postgres {
namespace {

constexpr std::size_t kForgetBatch = 256;

}  // namespace

Result LogTable::run(Statement statement) {
  return settings_.attempt([&] { return pool_.run(std::move(statement)); });
}

std::string LogTable::identity() { return run({"SELECT log_identity FROM sluice.format"}).text(0, 0); }

// The update changes nothing, but makes this transaction flush the log, and with it a record that decide_sole left
// unflushed.
std::string LogTable::decide(const std::string& transaction, const std::string& proposal,
                             const std::vector<Branch*>& /*carried*/) {
  return run({"INSERT INTO sluice.decisions VALUES ($1, $2) "
              "ON CONFLICT (transaction) DO UPDATE SET decision = decisions.decision RETURNING decision",
              {transaction, proposal},
              true})
      .text(0, 0);
}

// The decision precedes the branch's commit in one write-ahead log, so a single flush puts both on disk, in order.
// With a second branch that would be unsound: recovery could commit it on a decision that a crash then loses.
// If recovery has fenced the transaction, the insert fails, and the server skips the rest of the pipeline.
std::string LogTable::decide_sole(const std::string& transaction, const std::string& proposal, Store& store,
                                  Branch& branch) {
  if (&store != &store_) return decide(transaction, proposal, {});
  HeldConnection& held = HeldConnection::reclaim(branch);
  if (std::exchange(held.tried_to_decide, true)) return decide(transaction, proposal, {});

  const Replies replies = held.connection->pipeline(
      {{"BEGIN", {}, true},
       {"INSERT INTO sluice.decisions VALUES ($1, $2) RETURNING set_config('synchronous_commit', 'off', true)",
        {transaction, proposal},
        true},
       {"COMMIT", {}, true},
       {"COMMIT PREPARED " + quote_text(held.gid)}});
  held.committed = !replies.error;
  if (held.committed) return proposal;
  const bool may_be_recorded = held.connection->is_lost() || replies.results.size() >= 2;
  held.connection->pipeline({{"ROLLBACK", {}, true}});
  if (may_be_recorded) throw Unavailable(settings_.about(replies.error->what()));
  return decide(transaction, proposal, {});
}

std::optional<std::string> LogTable::find(const std::string& transaction) {
  const Result found = run({"SELECT decision FROM sluice.decisions WHERE transaction = $1", {transaction}, true});
  if (found.rows() == 0) return std::nullopt;
  return found.text(0, 0);
}

void LogTable::forget(const std::string& transaction) {
  std::vector<std::string> batch;
  {
    const std::lock_guard lock(mutex_);
    forgotten_.push_back(transaction);
    if (forgotten_.size() >= kForgetBatch) batch.swap(forgotten_);
  }
  erase(batch);
}

void LogTable::erase(const std::vector<std::string>& transactions) noexcept {
  if (transactions.empty()) return;
  try {
    pool_.run({"DELETE FROM sluice.decisions WHERE transaction = ANY ($1)", {"{" + join(transactions, ",") + "}"}});
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): a record that stays costs only its space.
  }
}

}  // namespace sluice::postgres
