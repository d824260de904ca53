#include <sqlite3.h>

#include <cstdio>
#include <stdexcept>

#include "runtime_benchmarks.h"
#include "support/backend.h"

namespace sluice::bench {
namespace {

/// Patsy's transaction as a careful programmer would write it for SQLite: prepared statements, one connection, and the
/// same tables and durability as Sluice has.
class HandWritten {
 public:
  explicit HandWritten(const std::string& path) {
    check(sqlite3_open_v2(path.c_str(), &database_, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr));
    check(sqlite3_exec(database_, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL", nullptr, nullptr, nullptr));
    begin_ = prepare("BEGIN");
    address_ = prepare("SELECT value FROM addresses WHERE key = ?");
    has_hiv_ = prepare("SELECT value FROM has_hiv WHERE key = ?");
    log_ = prepare("INSERT INTO secure_log VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value");
    commit_ = prepare("COMMIT");
  }
  ~HandWritten() {
    for (sqlite3_stmt* statement : {begin_, address_, has_hiv_, log_, commit_}) sqlite3_finalize(statement);
    sqlite3_close(database_);
  }

  void remind(int day, int patient) {
    run(begin_);
    sqlite3_bind_int(address_, 1, patient);
    check(sqlite3_step(address_), SQLITE_ROW);
    const std::string address = reinterpret_cast<const char*>(sqlite3_column_text(address_, 0));
    sqlite3_reset(address_);
    sqlite3_bind_int(has_hiv_, 1, patient);
    check(sqlite3_step(has_hiv_), SQLITE_ROW);
    const bool positive = sqlite3_column_int(has_hiv_, 0) != 0;
    sqlite3_reset(has_hiv_);
    if (positive) {
      sqlite3_bind_int(log_, 1, day);
      sqlite3_bind_int(log_, 2, patient);
      sqlite3_bind_text(log_, 3, address.data(), static_cast<int>(address.size()), SQLITE_STATIC);
      run(log_);
    }
    run(commit_);
  }

 private:
  void check(int code, int wanted = SQLITE_OK) const {
    if (code != wanted) throw std::runtime_error(sqlite3_errmsg(database_));
  }
  sqlite3_stmt* prepare(const char* sql) const {
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v2(database_, sql, -1, &statement, nullptr));
    return statement;
  }
  void run(sqlite3_stmt* statement) const {
    check(sqlite3_step(statement), SQLITE_DONE);
    sqlite3_reset(statement);
  }

  sqlite3* database_ = nullptr;
  sqlite3_stmt* begin_;
  sqlite3_stmt* address_;
  sqlite3_stmt* has_hiv_;
  sqlite3_stmt* log_;
  sqlite3_stmt* commit_;
};

}  // namespace

void sqlite_overhead(Effort effort, Ratios& ratios) {
  const std::string directory = testing_support::fresh_directory();
  admit_all(hospital::Hospital(open(directory + "/by-hand.db")));
  HandWritten by_hand(directory + "/by-hand.db");
  const hospital::Hospital hospital(open(directory + "/sluice.db"));
  admit_all(hospital);

  // Each reminder is for a new day, since SQLite would not sync an update that changes nothing.
  int sluice_day = 0;
  int hand_day = 0;
  std::printf("\nPatsy on SQLite, per transaction   Sluice us   by hand us   ratio\n");
  const auto measure = [&](const char* patients, int first, int stride, long batch, double seconds) {
    const auto patient = [=](long i) { return static_cast<int>((first + i * stride) % kPatients); };
    const Comparison result =
        compare(repeat([&](long i) { remind(hospital, ++sluice_day, patient(i)); }),
                repeat([&](long i) { by_hand.remind(++hand_day, patient(i)); }), batch, effort.time(seconds));
    std::printf("%-32s %11.1f %12.1f %7.2f\n", patients, result.subject_ns / 1e3, result.baseline_ns / 1e3,
                result.ratio);
    return result.ratio;
  };
  ratios.emplace_back("sqlite", measure("all patients (1 in 7 positive)", 0, 1, 70, 8));
  measure("positive only (one synced write)", 0, 7, 10, 2);
  measure("negative only (read-only)", 1, 7, 70, 1);
}

}  // namespace sluice::bench
