// SQLite files: bad ones, shared ones, and what other clients see in them.
#include <gtest/gtest.h>
#include <sluice/recovery.h>
#include <sqlite3.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <list>
#include <sstream>
#include <utility>

#include "support/backend.h"
#include "support/child_process.h"
#include "support/clinic.h"
#include "support/recorder.h"

namespace sluice::testing_support {
namespace {

namespace fs = std::filesystem;

/// The first value of the last result row, as a plain SQLite client gets it.
std::string sql(const std::string& path, const std::string& statements) {
  sqlite3* database = nullptr;
  sqlite3_open(path.c_str(), &database);
  std::string result;
  const auto keep = [](void* out, int /*count*/, char** values, char** /*names*/) {
    *static_cast<std::string*>(out) = values[0];
    return 0;
  };
  EXPECT_EQ(sqlite3_exec(database, statements.c_str(), keep, &result, nullptr), SQLITE_OK) << sqlite3_errmsg(database);
  sqlite3_close(database);
  return result;
}

std::string content(const std::string& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path).rdbuf();
  return bytes.str();
}

/// Runs `body` in a process of its own, where it may change limits and users. Failed expectations fail the test.
void in_child(const std::function<void()>& body) {
  ChildProcess child([&](const ChildProcess::Report& report) {
    body();
    std::fflush(stdout);
    report(testing::Test::HasFailure() ? 1 : 0);
  });
  child.start();
  int failures = 1;
  EXPECT_TRUE(child.next_report(failures));
  EXPECT_EQ(failures, 0);
}

class SqliteFile : public testing::Test {
 protected:
  SqliteFile() {
    const Clinic clinic(deployment);
    clinic.write(clinic.wards, 1, 5);
  }

  void expect_refused_untouched(const std::string& cause) const {
    const std::string before = content(path);
    EXPECT_ERROR(StorageError, cause, const Clinic clinic(deployment); clinic.write(clinic.wards, 1, 6));
    EXPECT_TRUE(content(path) == before);
  }

  const Deployment deployment = sqlite_backend().fresh(1);
  const std::string path = deployment.stores[0].location;
};

TEST_F(SqliteFile, OtherClientsReadTablesUnderTheirConfiguredNames) {
  Deployment renamed = deployment;
  renamed.tables["notes"] = {"", "a\"; DROP TABLE wards; --", {{"key", "patient id"}, {"value", "select"}}};
  const Database db = open(renamed);
  const auto notes = db.table<int, std::string, ForStaff>("notes");
  const std::string text("it's\0here", 9);
  db.transact([&](Transaction& tx) { notes.put(tx, 7, text); });
  EXPECT_EQ(db.transact([&](Transaction& tx) { return notes.get(tx, 7); }), text);
  EXPECT_EQ(sql(path, R"(SELECT "patient id" || "select" FROM "a""; DROP TABLE wards; --")"), "7it's");
  EXPECT_EQ(sql(path, "SELECT value FROM wards"), "5");
}

TEST_F(SqliteFile, ATableOfAnotherShapeOrAReservedNameIsRefused) {
  sql(path, "CREATE TABLE beds (id INTEGER PRIMARY KEY)");
  const Database db = open(deployment);
  EXPECT_ERROR(ConfigurationError, "already has `CREATE TABLE beds", db.table<int, int, ForStaff>("beds"));
  EXPECT_ERROR(ConfigurationError, "already has", db.table<int, int, ForDoctors>("WARDS"));
  EXPECT_ERROR(ConfigurationError, "reserved", db.table<int, int, ForStaff>("Sluice_meta"));
  EXPECT_ERROR(ConfigurationError, "empty", db.table<int, int, ForStaff>(""));
}

TEST_F(SqliteFile, AStoredValueThatDoesNotFitIsAnErrorNotAWrongNumber) {
  sql(path, "INSERT INTO wards VALUES (2, 1 << 40), (3, 'many')");
  const Clinic clinic(deployment);
  EXPECT_ERROR(InvalidValue, "does not fit", clinic.read(clinic.wards, 2));
  EXPECT_ERROR(InvalidValue, "not an integer", clinic.read(clinic.wards, 3));
}

TEST_F(SqliteFile, ANewerFormatIsRefused) {
  sql(path, "UPDATE sluice_meta SET value = '2' WHERE name = 'format'");
  expect_refused_untouched("format version 2");
}

TEST_F(SqliteFile, AFileThatIsNoDatabaseIsRefused) {
  std::ofstream(path) << std::string(5000, 'x');
  expect_refused_untouched("not a database");
}

TEST_F(SqliteFile, ACorruptTableIsRefused) {
  const auto page_size = std::stoul(sql(path, "PRAGMA page_size"));
  const auto root = std::stoul(sql(path, "SELECT rootpage FROM sqlite_master WHERE name = 'wards'"));
  std::fstream(path, std::ios::in | std::ios::out).seekp(static_cast<std::streamoff>((root - 1) * page_size))
      << std::string(page_size, '\xee');
  expect_refused_untouched("corrupt");
}

TEST_F(SqliteFile, AReadOnlyFileIsRefused) {
  const fs::path directory = fs::path(path).parent_path();
  fs::permissions(directory.parent_path(), static_cast<fs::perms>(0755));
  fs::permissions(path, static_cast<fs::perms>(0444));
  for (const fs::perms mode : {static_cast<fs::perms>(0555), fs::perms::all}) {
    fs::permissions(directory, mode);
    in_child([&] {
      constexpr uid_t kNobody = 65534;  // Root may write to any file.
      ASSERT_TRUE(geteuid() != 0 || setuid(kNobody) == 0);
      expect_refused_untouched("read-only");
    });
  }
}

TEST_F(SqliteFile, AMissingPlaceIsNamedAndRecoveryCreatesNothing) {
  EXPECT_ERROR(StorageError, "No such file or directory", open(path + ".missing/clinic.db"));
  EXPECT_ERROR(StorageError, path + ".typo", recover(load_deployment(path + ".typo")));
  EXPECT_FALSE(fs::exists(path + ".typo"));
  EXPECT_ERROR(ConfigurationError, "path of a SQLite file", open(""));
}

TEST_F(SqliteFile, AGarbledLockFileIsRebuilt) {
  std::ofstream(path + "-sluice") << std::string(100, '\xee');
  const Clinic clinic(deployment);
  EXPECT_EQ(clinic.read(clinic.wards, 1), 5);
}

TEST_F(SqliteFile, AProcessThatDiedWhileEditingTheLockFileBlocksNobody) {
  constexpr std::streamoff kEditorOffset = 16;
  const Clinic clinic(deployment);
  std::fstream(path + "-sluice", std::ios::in | std::ios::out).seekp(kEditorOffset) << "dead";
  EXPECT_EQ(clinic.read(clinic.wards, 1), 5);
}

TEST(SqliteFiles, ProcessesKilledAtArbitraryMomentsLoseNothing) {
  constexpr int kProcesses = 8;
  const Deployment deployment = sqlite_backend().fresh(2);
  const auto count = [](const Clinic& clinic) {
    return clinic.db.transact([&](Transaction& tx) {
      const int ward = add(tx, clinic.wards, 1, 1);
      if (ward != add(tx, clinic.tests, 1, 1)) throw std::logic_error("the counters differ");
      return ward;
    });
  };
  std::list<ChildProcess> children;
  for (int i = 0; i < kProcesses; ++i) {
    children.emplace_back([&](const ChildProcess::Report& report) {
      for (const Clinic clinic(deployment);;) report(count(clinic));
    });
  }
  int acknowledged = 0;
  children.front().start();
  for (auto child = children.begin(); child != children.end(); ++child) {
    if (std::next(child) != children.end()) std::next(child)->start();
    int number = 0;
    for (int i = 0; i < 5; ++i) ASSERT_TRUE(child->next_report(number));
    child->signal(SIGKILL);
    while (child->next_report(number)) continue;
    acknowledged = std::max(acknowledged, number);
    EXPECT_TRUE(child->was_killed());
  }
  EXPECT_GT(count(Clinic(deployment)), acknowledged);
  EXPECT_TRUE(recover(deployment, RecoveryMode::kList).empty());
}

TEST(SqliteFiles, AFullDiskLosesNothingAndLeavesNoLock) {
  // The limit falls, in turn, on the prepare, on the decision, and on the commit that follows the decision.
  for (const int stores : {1, 2}) {
    for (rlim_t limit = 70'000; limit < 200'000; limit += 9'000) {
      const Deployment deployment = sqlite_backend().fresh(stores);
      in_child([&] { const Clinic creates_the_tables(deployment); });
      in_child([&] {
        const Clinic clinic(deployment);
        const auto count = [&](Transaction& tx) {
          const int ward = add(tx, clinic.wards, 1, 1);
          return ward + add(tx, clinic.tests, 1, 1);
        };
        std::signal(SIGXFSZ, SIG_IGN);
        rlimit size{};
        getrlimit(RLIMIT_FSIZE, &size);
        const rlim_t unlimited = std::exchange(size.rlim_cur, limit);
        setrlimit(RLIMIT_FSIZE, &size);
        int acknowledged = 0;
        const std::string error = error_from<StorageError>([&] {
          for (;;) acknowledged = clinic.db.transact(count);
        });
        size.rlim_cur = unlimited;
        setrlimit(RLIMIT_FSIZE, &size);
        EXPECT_PRED_FORMAT2(testing::IsSubstring, ".db: disk I/O error", error);
        EXPECT_EQ(clinic.db.transact(count), acknowledged + 2);
      });
    }
  }
}

TEST(SqliteFiles, ManyProcessesCreateAndShareThem) {
  constexpr int kProcesses = 4;
  constexpr int kRounds = 40;
  const Deployment deployment = sqlite_backend().fresh(2);
  std::list<ChildProcess> children;
  for (int i = 0; i < kProcesses; ++i) {
    children.emplace_back([&](const ChildProcess::Report& /*report*/) {
      const Clinic clinic(deployment);
      for (int round = 0; round < kRounds; ++round) {
        clinic.db.transact([&](Transaction& tx) {
          // Many locks, so that their journal is compacted while others hold theirs.
          for (int key = 0; key < 100; ++key) clinic.notices.get(tx, key);
          const int ward = add(tx, clinic.wards, 1, 1);
          if (ward != add(tx, clinic.tests, 1, 1)) throw std::logic_error("the counters differ");
        });
      }
    });
  }
  for (const ChildProcess& child : children) child.start();
  for (ChildProcess& child : children) EXPECT_FALSE(child.was_killed());
  const Clinic clinic(deployment);
  EXPECT_EQ(clinic.read(clinic.tests, 1), kProcesses * kRounds);
  EXPECT_EQ(sql(deployment.stores[1].location, "SELECT count(*) FROM sluice_decisions"), "0");
}

TEST_F(SqliteFile, LocksHoldAcrossOpenersAndLinksWhileTheirJournalTurnsOver) {
  fs::create_symlink(path, path + ".link");
  const Clinic holder(deployment);
  const Clinic rival(load_deployment(path + ".link"));
  holder.db.transact([&](Transaction& tx) {
    holder.wards.scan(tx, 10, 20);
    holder.doses.get(tx, 1);
    on_another_thread([&] {
      for (int i = 0; i < 3000; ++i) rival.read(rival.visits, i);
      const auto write = [&](int key) {
        rival.db.transact([&](Transaction& other) { rival.wards.put(other, key, 1); }, {std::chrono::seconds(0)});
      };
      EXPECT_THROW(write(10), DeadlineExceeded);
      EXPECT_NO_THROW(write(20));
    });
  });
  EXPECT_EQ(fs::file_size(path + "-sluice"), 64U * 1024);
}

}  // namespace
}  // namespace sluice::testing_support
