#include "postgres/log_table.h"

#include "postgres/sql_text.h"

namespace sluice::postgres {
namespace {

constexpr std::size_t kForgetBatch = 256;

}  // namespace

Result LogTable::run(Statement statement) {
  return settings_.attempt([&] { return pool_.run(std::move(statement)); });
}

std::string LogTable::identity() { return run({"SELECT log_identity FROM sluice.format"}).text(0, 0); }

std::string LogTable::decide(const std::string& transaction, const std::string& proposal,
                             const std::vector<Branch*>& /*carried*/) {
  while (true) {
    const Result inserted =
        run({"INSERT INTO sluice.decisions VALUES ($1, $2) ON CONFLICT DO NOTHING", {transaction, proposal}, true});
    if (inserted.tag() == "INSERT 0 1") return proposal;
    if (std::optional<std::string> earlier = find(transaction)) return *earlier;
  }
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
