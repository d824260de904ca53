// The transactions of libraries that users cannot annotate. docs/configuration.md lists them.
#include "config/load.h"

namespace sluice::config {
namespace {

struct Described {
  const char* name;
  Mark mark;
};

constexpr Described kDeclarations[] = {
    // work, read_transaction, robusttransaction and subtransaction derive from it; nontransaction does not.
    {"pqxx::dbtransaction", Mark::kTransaction},
    {"pqxx::transaction_base::commit", Mark::kCommit},
    {"pqxx::transaction_base::abort", Mark::kRollback},

    {"soci::transaction", Mark::kTransaction},
    {"soci::transaction::commit", Mark::kCommit},
    {"soci::transaction::rollback", Mark::kRollback},
    {"soci::session::begin", Mark::kBegin},
    {"soci::session::commit", Mark::kCommit},
    {"soci::session::rollback", Mark::kRollback},

    {"SQLite::Transaction", Mark::kTransaction},
    {"SQLite::Transaction::commit", Mark::kCommit},
    {"SQLite::Transaction::rollback", Mark::kRollback},
    {"SQLite::Savepoint", Mark::kTransaction},
    {"SQLite::Savepoint::release", Mark::kCommit},
    {"SQLite::Savepoint::rollback", Mark::kRollback},
    {"SQLite::Savepoint::rollbackTo", Mark::kRollback},

    {"sqlite_orm::internal::transaction_guard_t", Mark::kTransaction},
    {"sqlite_orm::internal::transaction_guard_t::commit", Mark::kCommit},
    {"sqlite_orm::internal::transaction_guard_t::rollback", Mark::kRollback},
    {"sqlite_orm::internal::storage_base::begin_transaction", Mark::kBegin},
    {"sqlite_orm::internal::storage_base::begin_deferred_transaction", Mark::kBegin},
    {"sqlite_orm::internal::storage_base::begin_immediate_transaction", Mark::kBegin},
    {"sqlite_orm::internal::storage_base::begin_exclusive_transaction", Mark::kBegin},
    {"sqlite_orm::internal::storage_base::commit", Mark::kCommit},
    {"sqlite_orm::internal::storage_base::rollback", Mark::kRollback},

    {"Wt::Dbo::Transaction", Mark::kTransaction},
    {"Wt::Dbo::Transaction", Mark::kCommitsOnExit},
    {"Wt::Dbo::Transaction::commit", Mark::kCommit},
    {"Wt::Dbo::Transaction::rollback", Mark::kRollback},

    {"odb::transaction", Mark::kTransaction},
    {"odb::transaction::commit", Mark::kCommit},
    {"odb::transaction::rollback", Mark::kRollback},
    {"odb::transaction::reset", Mark::kBegin},

    {"QSqlDatabase::transaction", Mark::kBegin},
    {"QSqlDatabase::commit", Mark::kCommit},
    {"QSqlDatabase::rollback", Mark::kRollback},
    {"QSqlDriver::beginTransaction", Mark::kBegin},
    {"QSqlDriver::commitTransaction", Mark::kCommit},
    {"QSqlDriver::rollbackTransaction", Mark::kRollback},

    {"rocksdb::TransactionDB::BeginTransaction", Mark::kBegin},
    {"rocksdb::OptimisticTransactionDB::BeginTransaction", Mark::kBegin},
    {"rocksdb::Transaction::Commit", Mark::kCommit},
    {"rocksdb::Transaction::CommitAndTryCreateSnapshot", Mark::kCommit},
    {"rocksdb::Transaction::Rollback", Mark::kRollback},
};

constexpr Described kFirstParameters[] = {
    {"pqxx::perform", Mark::kTransaction},
    {"pqxx::connection_base::perform", Mark::kTransaction},  // Before libpqxx 7.
    {"sqlite_orm::internal::storage_base::transaction", Mark::kCommitsIfTrue},
};

}  // namespace

std::vector<Declaration> library_descriptions() {
  std::vector<Declaration> declarations;
  for (const auto& [name, mark] : kDeclarations) {
    if (declarations.empty() || declarations.back().name != name) declarations.emplace_back().name = name;
    declarations.back().annotations.push_back({mark, {}});
  }
  for (const auto& [name, mark] : kFirstParameters) {
    Declaration& declaration = declarations.emplace_back();
    declaration.name = name;
    declaration.parameters.push_back({0, "", {{mark, {}}}});
  }
  return declarations;
}

}  // namespace sluice::config
