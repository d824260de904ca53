#include "sqlite/sqlite_log.h"

#include "sqlite/sqlite_table.h"

namespace sluice::detail {
namespace {

std::optional<std::string> find_decision(Connection& connection, const std::string& transaction) {
  Query query(connection, "SELECT decision FROM sluice_decisions WHERE id = ?");
  return query.bind(transaction).step() ? std::optional(query.string(0)) : std::nullopt;
}

}  // namespace

SqliteLog::~SqliteLog() {
  try {
    if (!forgotten_.empty()) pool_.write([&](Connection& connection) { delete_forgotten(connection); });
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): a decision that stays is harmless.
  }
}

std::string SqliteLog::identity() {
  const auto connection = pool_.borrow();
  Query query(*connection, "SELECT value FROM sluice_meta WHERE name = 'log'");
  if (!query.step()) throw StorageError(pool_.real_path() + " is corrupt: its decision log has no identity");
  return query.string(0);
}

std::string SqliteLog::decide(const std::string& transaction, const std::string& proposal,
                              const std::vector<Branch*>& carried) {
  std::optional<std::string> earlier;
  pool_.write([&](Connection& connection) {
    earlier = find_decision(connection, transaction);
    if (earlier) return;
    Query(connection, "INSERT INTO sluice_decisions VALUES (?, ?)").bind(transaction).bind(proposal).step();
    for (const Branch* branch : carried) apply_writes(connection, *branch);
    delete_forgotten(connection);
  });
  return earlier.value_or(proposal);
}

std::optional<std::string> SqliteLog::find(const std::string& transaction) {
  return find_decision(*pool_.borrow(), transaction);
}

void SqliteLog::forget(const std::string& transaction) {
  const std::lock_guard lock(mutex_);
  forgotten_.push_back(transaction);
}

void SqliteLog::delete_forgotten(Connection& connection) {
  std::vector<std::string> transactions;
  {
    const std::lock_guard lock(mutex_);
    transactions.swap(forgotten_);
  }
  for (const std::string& id : transactions) {
    Query(connection, "DELETE FROM sluice_decisions WHERE id = ?").bind(id).step();
  }
}

void SqliteLog::commit_carried(const std::vector<Branch*>& carried) {
  pool_.write([&](Connection& connection) {
    for (const Branch* branch : carried) apply_writes(connection, *branch);
  });
}

}  // namespace sluice::detail
