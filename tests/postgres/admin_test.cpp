// `sluice grants` and `sluice doctor`, run as a user runs them.
#include <sluice/recovery.h>

#include "cluster.h"

namespace sluice::postgres::testing {
namespace {

using Notice = Label<Readers<Staff>, Writers<Doctors>>;
using Post = Label<Readers<Anyone>, Writers<Owner>>;

struct Outcome {
  int code;
  std::string output;
  bool says(const std::string& part) const { return output.find(part) != std::string::npos; }
};

void create_tables(const Deployment& deployment) { const Ledger ledger(deployment); }

class Admin : public ClusterTest {
 protected:
  Outcome sluice(const std::string& command, const Deployment& deployment, std::vector<std::string> options = {}) {
    options.insert(options.begin(), {SLUICE_COMMAND, command, write_deployment(deployment)});
    const int code = wait_for_exit(spawn(options, log_.folder() / "output"));
    return {code, read_file(log_.folder() / "output")};
  }

  void apply_grants(const Deployment& deployment) {
    const Outcome applied = sluice("grants", deployment, {"--apply"});
    ASSERT_EQ(applied.code, 0) << applied.output;
  }

  void add_login(const std::string& name, const std::string& roles) {
    first_.query("CREATE ROLE " + name + " LOGIN PASSWORD '" + first_.password() + "' IN ROLE " + roles);
  }

  Result query_as(const std::string& login, const std::string& sql) {
    return Connection(Conninfo(first_.conninfo(login))).run({sql});
  }

  ::testing::AssertionResult denied(const std::string& login, const std::string& sql,
                                    const std::string& why = "permission denied") {
    return refuses<SqlError>([&] { query_as(login, sql); }, why) << " for " << sql;
  }

  /// The doctor finds the fault, and is content once the mend that it prints has been run.
  void expect_diagnosis(Server& server, const std::string& fault, const std::string& complaint) {
    SCOPED_TRACE(fault);
    server.run_script(fault);
    const Outcome sick = sluice("doctor", three_servers());
    EXPECT_EQ(sick.code, 1) << sick.output;
    EXPECT_TRUE(sick.says(complaint)) << sick.output;
    const std::size_t start = sick.output.find("mend: ") + 6;
    server.run_script(sick.output.substr(start, sick.output.find(';', start) - start));
    EXPECT_EQ(sluice("doctor", three_servers()).output, "No problems found.\n");
  }
};

TEST_F(Admin, StaffCanNeitherReadNorLockDoctorsData) {
  Ledger(one_server()).transfer(1, 1, 1, "setup");
  first_.query("GRANT ALL ON pharmacy TO PUBLIC");
  const Outcome script = sluice("grants", one_server());
  ASSERT_EQ(script.code, 0) << script.output;
  first_.run_script(script.output);
  first_.run_script(script.output);
  add_login("nurse", "\"Staff\", sluice_coordinator");
  add_login("clerk", "\"Staff\"");
  add_login("surgeon", "\"Doctors\", sluice_coordinator");

  const std::string id = first_.query("SELECT id FROM sluice.tables WHERE name = 'pharmacy'").text(0, 0);
  for (const std::string& sql : std::vector<std::string>{
           "TABLE pharmacy", "SELECT count(*) FROM pharmacy", "SELECT xmax FROM pharmacy",
           "SELECT FROM pharmacy FOR KEY SHARE SKIP LOCKED", "DO 'BEGIN LOCK pharmacy IN ACCESS SHARE MODE; END'",
           "INSERT INTO pharmacy VALUES (9, 9)", "DELETE FROM pharmacy", "SELECT sluice.share_" + id + "(1)",
           "SELECT FROM sluice.guards_" + id + " FOR SHARE", "TABLE sluice.decisions", "DELETE FROM sluice.catalog"}) {
    EXPECT_TRUE(denied("clerk", sql));
  }
  EXPECT_EQ(query_as("clerk", "SELECT value FROM ward FOR UPDATE").text(0, 0), "-1");
  EXPECT_TRUE(denied("surgeon", "UPDATE sluice.guards_" + id + " SET guard = -guard", "not changed"));

  Ledger(one_server("surgeon")).transfer(1, 1, 1, "by a doctor");
  const Ledger as_staff(one_server("nurse"));
  write(as_staff.db, as_staff.ward, 5, 5);
  EXPECT_TRUE(refuses<StorageError>([&] { as_staff.transfer(1, 1, 1, "by staff"); }, "permission denied"));
  EXPECT_EQ(first_.count("SELECT value FROM ward WHERE key = 1"), -2);
}

TEST_F(Admin, AReaderWhoMayNotWriteStillLocksWhatItReads) {
  Deployment deployment = one_server();
  deployment.tables["notices"] = {"", "no'ti\"ces $sluice$\n\\", {{"key", "found"}}};
  const Database owner = open<Doctors>(deployment);
  const auto notices = owner.table<std::string, int, Notice>("notices");
  write(owner, notices, "a", 1);
  owner.table<int, int, Medical>("later");
  first_.run_script(sluice("grants", one_server()).output);
  add_login("nurse", "\"Staff\", sluice_coordinator");
  first_.query("GRANT SELECT, UPDATE ON later, sluice.guards_2 TO nurse");

  deployment.stores[0].location = first_.conninfo("nurse");
  const Database db = open<Doctors>(deployment);
  const auto visible = db.table<std::string, int, Notice>("notices");
  const auto later = db.table<int, int, Medical>("later");
  const std::string update = "UPDATE \"no'ti\"\"ces $sluice$\n\\\" SET value = 2";
  for (const bool scans : {false, true}) {
    db.transact([&](Transaction& tx) {
      EXPECT_EQ(scans ? visible.scan(tx).at(0).second : *visible.get(tx, "a"), 1);
      later.get(tx, 0);
      EXPECT_TRUE(denied("admin", update, "lock timeout"));
    });
  }
  EXPECT_TRUE(denied("nurse", update));
  EXPECT_TRUE(refuses<StorageError>([&] { write(db, visible, "b", 2); }, "permission denied"));
}

TEST_F(Admin, AnOwnerReachesOnlyTheirOwnRows) {
  const auto accounts_in = [](const Database& db) {
    return db.owned_table<std::string, int, int, Account>("accounts");
  };
  const auto posts_in = [](const Database& db) { return db.owned_table<std::string, int, int, Post>("posts"); };
  const Database admin = open(one_server());
  for (const std::string owner : {"gloria", "fred"}) {
    write(admin, accounts_in(admin), owner, 1, 10);
    write(admin, posts_in(admin), owner, 1, 10);
  }
  Deployment deployment = one_server();
  deployment.stores[0].options["owner_role_prefix"] = "customer_";
  apply_grants(deployment);
  add_login("customer_gloria", "\"Owner\", sluice_coordinator");
  add_login("teller", "\"Bank\", sluice_coordinator");

  EXPECT_EQ(query_as("customer_gloria", "SELECT string_agg(owner, ',') FROM accounts").text(0, 0), "gloria");
  EXPECT_EQ(query_as("customer_gloria", "SELECT FROM sluice.guards_1 WHERE guard = 'fred' FOR UPDATE").rows(), 0);
  EXPECT_TRUE(denied("customer_gloria", "SELECT sluice.share_1('fred', 1)"));
  EXPECT_TRUE(denied("customer_gloria", "UPDATE accounts SET value = 1000"));
  EXPECT_TRUE(denied("customer_gloria", "UPDATE posts SET owner = 'gloria', key = 2 WHERE owner = 'fred'"));
  EXPECT_TRUE(denied("customer_gloria", "UPDATE posts SET value = 0 WHERE owner = 'fred'", "row-level security"));

  const Database gloria = open(one_server("customer_gloria"));
  EXPECT_EQ(read(gloria, accounts_in(gloria), "gloria", 1), 10);
  EXPECT_THROW(read(gloria, accounts_in(gloria), "fred", 1), StorageError);
  const auto posts = posts_in(gloria);
  EXPECT_EQ(read(gloria, posts, "fred", 1), 10);
  write(gloria, posts, "gloria", 2, 20);
  EXPECT_THROW(gloria.transact([&](Transaction& tx) { posts.erase(tx, "fred", 1); }), StorageError);
  const Database teller = open(one_server("teller"));
  write(teller, accounts_in(teller), "fred", 1, 11);

  const Outcome shared = sluice("doctor", deployment);
  EXPECT_TRUE(shared.says("owners log in")) << shared.output;
  EXPECT_EQ(sluice("doctor", deployment, {"--accept", "shared-server"}).output, "No problems found.\n");
  first_.query("CREATE POLICY everything ON accounts USING (true)");
  EXPECT_TRUE(sluice("doctor", deployment).says("the policies everything"));
  first_.query("ALTER TABLE accounts DISABLE ROW LEVEL SECURITY");
  EXPECT_TRUE(sluice("doctor", deployment).says("row security is off"));
}

TEST_F(Admin, APolicyThatHidesARowIsAnErrorAndNoEndlessConflict) {
  Ledger(one_server()).transfer(1, 1, 1, "setup");
  apply_grants(one_server());
  add_login("surgeon", "\"Doctors\", sluice_coordinator");
  first_.run_script("ALTER TABLE ward ENABLE ROW LEVEL SECURITY; CREATE POLICY look ON ward FOR SELECT USING (true);");
  EXPECT_TRUE(refuses<StorageError>([&] { Ledger(one_server("surgeon")).transfer(1, 1, 1, "x"); }, "but not lock it"));
  first_.run_script("DROP POLICY look ON ward; CREATE POLICY blind ON ward USING (false) WITH CHECK (true);");
  EXPECT_THROW(Ledger(one_server("surgeon")).transfer(1, 1, 1, "x"), Error);
}

TEST_F(Admin, TheDoctorFindsGrantsWiderThanTheLabelsAndItsMendsWork) {
  create_tables(three_servers());
  apply_grants(three_servers());
  const Outcome healthy = sluice("doctor", three_servers());
  EXPECT_EQ(healthy.code, 0) << healthy.output;
  second_.query("CREATE ROLE reports");
  expect_diagnosis(second_, R"(GRANT SELECT ON pharmacy TO "Staff")", R"("Staff" has SELECT on public.pharmacy)");
  expect_diagnosis(second_, "GRANT UPDATE (value) ON pharmacy TO PUBLIC", "PUBLIC has UPDATE (\"value\")");
  expect_diagnosis(second_, "CREATE VIEW v AS TABLE pharmacy; GRANT SELECT ON v TO reports", "SELECT on public.v");
  expect_diagnosis(second_, "GRANT UPDATE ON sluice.guards_1 TO reports", "it holds locks");
  expect_diagnosis(second_, "GRANT EXECUTE ON FUNCTION sluice.share_1 TO PUBLIC", "can lock rows");
  expect_diagnosis(second_, "GRANT pg_read_all_data TO reports", "member of pg_read_all_data");
  expect_diagnosis(second_, R"(ALTER ROLE "Staff" SUPERUSER)", "can override privileges");
  expect_diagnosis(second_, R"(REVOKE "Staff" FROM "Doctors"; GRANT "Doctors" TO "Staff")", "does not act for");
  expect_diagnosis(log_, R"(GRANT sluice_coordinator TO "Staff")", "can use the decision log");
  expect_diagnosis(log_, "GRANT SELECT ON sluice.decisions TO PUBLIC", "decision log is only for");
  second_.query(R"(ALTER TABLE pharmacy OWNER TO "Staff")");
  EXPECT_TRUE(sluice("doctor", three_servers()).says("rights of the table's owner"));
}

TEST_F(Admin, TheDoctorFindsLabelsThatShareAServer) {
  create_tables(one_server());
  first_.query("ALTER TABLE pharmacy ADD FOREIGN KEY (key) REFERENCES ward");
  const Outcome together = sluice("doctor", one_server());
  EXPECT_EQ(together.code, 1);
  EXPECT_TRUE(together.says("{Doctors} ('pharmacy', 'pharmacy_receipts') and {Staff} ('ward', 'ward_receipts') share"));
  EXPECT_TRUE(together.says("DROP CONSTRAINT pharmacy_key_fkey")) << together.output;

  reset();
  Deployment two = three_servers();
  two.stores.pop_back();
  create_tables(two);
  EXPECT_EQ(sluice("doctor", two).code, 0);
  two.stores.push_back(store_at("log", first_.conninfo()));
  EXPECT_TRUE(sluice("doctor", two).says("the decision log shares a server with {Staff}"));
}

TEST_F(Admin, TheDoctorFindsStalePreparedTransactions) {
  const Ledger ledger(three_servers());
  ledger.transfer(1, 1, 1, "running", [&] { EXPECT_EQ(sluice("doctor", three_servers()).code, 0); });

  const std::string log = log_.query("SELECT log_identity FROM sluice.format").text(0, 0);
  first_.run_script("BEGIN; PREPARE TRANSACTION 'sluice1:" + log +
                    ":abc:def:1:1'; BEGIN; PREPARE TRANSACTION 'other';");
  Deployment deployment = three_servers();
  deployment.suspect_after = std::chrono::milliseconds(0);
  const Outcome stale = sluice("doctor", deployment);
  EXPECT_TRUE(stale.says("transaction abc has held") && stale.says("is gone") && stale.says("sluice recover"))
      << stale.output;
  EXPECT_TRUE(stale.says("ROLLBACK PREPARED 'other'")) << stale.output;

  EXPECT_EQ(recover(deployment).size(), 1U);
  first_.query("ROLLBACK PREPARED 'other'");
  EXPECT_EQ(sluice("doctor", deployment).code, 0);
}

TEST_F(Admin, ARoleRecoversForARoleThatItIsAMemberOf) {
  create_tables(one_server());
  apply_grants(one_server());
  add_login("surgeon", "\"Doctors\", sluice_coordinator");
  const std::string log = first_.query("SELECT log_identity FROM sluice.format").text(0, 0);
  first_.run_script("SET ROLE \"Staff\"; BEGIN; PREPARE TRANSACTION 'sluice1:" + log + ":abc:def:1:1';");
  EXPECT_TRUE(recover(one_server("surgeon")).at(0).finished);
}

TEST_F(Admin, TheDoctorChecksSettingsBeforeAnyApplicationHasRunAndFailsClosed) {
  second_.restart({"max_prepared_transactions=0", "fsync=off"});
  const Outcome fresh = sluice("doctor", three_servers());
  EXPECT_EQ(fresh.code, 1);
  EXPECT_TRUE(fresh.says("second: max_prepared_transactions is 0") &&
              fresh.says("SET max_prepared_transactions = 100"));
  EXPECT_TRUE(fresh.says("second: fsync is off") && fresh.says("[setup]")) << fresh.output;
  EXPECT_EQ(sluice("grants", three_servers()).code, 2);
  EXPECT_EQ(first_.count("SELECT count(*) FROM pg_namespace WHERE nspname = 'sluice'"), 0);
  second_.restart({});

  Deployment wrong = three_servers();
  wrong.stores[1].location += " password=hunter2";
  const Outcome refused = sluice("doctor", wrong);
  EXPECT_EQ(refused.code, 2);
  EXPECT_TRUE(refused.says("store 'second' was not checked") && !refused.says("hunter2")) << refused.output;
  EXPECT_TRUE(sluice("grants", three_servers(), {"--store", "nowhere"}).says("no PostgreSQL store named 'nowhere'"));
}

}  // namespace
}  // namespace sluice::postgres::testing
