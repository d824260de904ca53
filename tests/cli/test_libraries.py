"""The built-in descriptions: against Debian's headers where it has them, and otherwise against small stand-ins."""
from harness import USES_PATIENT, ProjectTest, findings

STAND_INS = """#pragma once
#include <functional>
namespace sqlite_orm { namespace internal {
struct transaction_guard_t { bool commit_on_destroy; ~transaction_guard_t(); void commit(); void rollback(); };
struct storage_base {
  transaction_guard_t transaction_guard();
  bool transaction(const std::function<bool()>&);
  void begin_transaction(); void begin_immediate_transaction(); void commit(); void rollback();
};
template <class... Tables> struct storage_t : storage_base {};
} }
using Storage = sqlite_orm::internal::storage_t<int>;
namespace Wt { namespace Dbo {
struct Session {};
struct Transaction { explicit Transaction(Session&); ~Transaction() noexcept(false); bool commit(); void rollback(); };
} }
namespace odb {
struct transaction_impl;
struct database { transaction_impl* begin(); };
struct transaction { explicit transaction(transaction_impl*); ~transaction(); void commit(); void rollback(); };
}
struct QSqlDatabase { bool transaction(); bool commit(); bool rollback(); };
namespace rocksdb {
struct Status {};
struct Transaction { virtual Status Commit() = 0; virtual Status Rollback() = 0; };
struct TransactionDB { virtual Transaction* BeginTransaction(int options) = 0; };
struct OptimisticTransactionDB { virtual Transaction* BeginTransaction(int options) = 0; };
}
"""
IN_ORDER = "p.visits = 1; p.dose = 1;"
REVERSED = "p.dose = 1; p.visits = 1;"
ORDER, ROLLBACK = "sluice-stage-order", "sluice-rollback"


def explicit(db, begin, commit, rollback=None):
    """Cases for a transaction with a start and an end. Each is (parameter, body, the check expected or None)."""
    return [(db, f"{begin}; {IN_ORDER} {commit};", None),
            (db, f"{begin}; {REVERSED} {commit};", ORDER),
            (db, f"{begin}; p.dose = 1; {commit}; p.visits = 1;", None),
            (db, f"{begin}; p.visits = 1; if (p.hasHiv) {rollback or 'return'}; else {commit};", ROLLBACK)]


def scoped(db, local, commit="tx.commit()", rollback="tx.rollback()"):
    """The same for a local that rolls back at the end of its scope."""
    return explicit(db, local, commit) + (explicit(db, local, commit, rollback)[-1:] if rollback else [])


class Libraries(ProjectTest):
    def expect(self, header, cases):
        functions = [f"inline void f{i}({db}& db, Patient& p) {{ {body} }}\n" for i, (db, body, _) in enumerate(cases)]
        self.write({"a.cpp": f"#include {header}\n" + USES_PATIENT + "".join(functions), "library/all.h": STAND_INS})
        run = self.sluice("check", "a.cpp", "--", "-std=c++17", "-isystem", "library")
        self.assert_exit(run, 1)
        for line, (_, body, check) in enumerate(cases, 3):
            with self.subTest(body):
                found = {finding.check for finding in findings(run) if finding.line == line}
                self.assertEqual(found, {check} if check else set())

    def test_libpqxx(self):
        db = "pqxx::connection"
        retried = "pqxx::perform([&] { pqxx::work tx(db); %s tx.commit(); });"
        self.expect("<pqxx/pqxx>",
                    scoped(db, "pqxx::work tx(db)", rollback="tx.abort()") +
                    scoped(db, "pqxx::robusttransaction<> tx(db)", rollback=None) +
                    [(db, f"pqxx::nontransaction tx(db); {REVERSED} tx.commit();", None),
                     (db, retried % IN_ORDER, None), (db, retried % REVERSED, ORDER),
                     (db, "void tell() SLUICE_OUTPUT SLUICE_READERS(Staff); " + retried % "tell(); p.dose = 1;",
                      "sluice-retry-effect")])

    def test_soci(self):
        self.expect("<soci/soci.h>", scoped("soci::session", "soci::transaction tx(db)") +
                    explicit("soci::session", "db.begin()", "db.commit()", "db.rollback()"))

    def test_sqlitecpp(self):
        self.expect("<SQLiteCpp/SQLiteCpp.h>", scoped("SQLite::Database", "SQLite::Transaction tx(db)", rollback=None))

    def test_sqlitecpp_savepoint(self):
        self.expect("<SQLiteCpp/Savepoint.h>",
                    scoped("SQLite::Database", 'SQLite::Savepoint tx(db, "s")', commit="tx.release()"))

    def test_sqlite_orm(self):
        body = "db.transaction([&] { %s });"
        self.expect("<all.h>", scoped("Storage", "auto tx = db.transaction_guard()") +
                    explicit("Storage", "db.begin_transaction()", "db.commit()", "db.rollback()") +
                    explicit("Storage", "db.begin_immediate_transaction()", "db.commit()", "db.rollback()") +
                    [("Storage", body % f"{IN_ORDER} return true;", None),
                     ("Storage", body % f"{REVERSED} return true;", ORDER),
                     ("Storage", body % "p.visits = 1; return !p.hasHiv;", ROLLBACK)])

    def test_wt_commits_at_the_end_of_the_scope(self):
        db, local = "Wt::Dbo::Session", "Wt::Dbo::Transaction tx(db)"
        self.expect("<all.h>", explicit(db, local, "tx.commit()", "tx.rollback()") +
                    [(db, f"{local}; p.visits = 1; if (p.hasHiv) return; p.dose = 1;", None),
                     (db, f"{local}; p.visits = 1; if (p.hasHiv) throw 1;", ROLLBACK)])

    def test_odb(self):
        self.expect("<all.h>", scoped("odb::database", "odb::transaction tx(db.begin())"))

    def test_qt(self):
        self.expect("<all.h>", explicit("QSqlDatabase", "db.transaction()", "db.commit()", "db.rollback()"))

    def test_rocksdb(self):
        calls = ("auto* tx = db.BeginTransaction(0)", "tx->Commit()", "tx->Rollback()")
        self.expect("<all.h>", explicit("rocksdb::TransactionDB", *calls) +
                    explicit("rocksdb::OptimisticTransactionDB", *calls))
