// Connection strings, passwords and options.
#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "cluster.h"
#include "postgres/settings.h"

namespace sluice::postgres::testing {
namespace {

class Connecting : public ClusterTest {
 protected:
  static void open_at(const std::string& conninfo, const std::map<std::string, std::string>& options = {}) {
    Deployment deployment;
    deployment.stores = {store_at("main", conninfo)};
    deployment.stores[0].options = options;
    Ledger(deployment).transfer(0, 0, 1, "connected");
  }

  std::string address() { return "127.0.0.1:" + std::to_string(first_.port()); }
  std::string without_password() { return first_.conninfo().substr(0, first_.conninfo().find(" password=")); }

  std::string private_file(const std::string& name, const std::string& text) {
    const std::filesystem::path path = first_.folder() / name;
    std::ofstream(path) << text;
    std::filesystem::permissions(path, std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);
    return path;
  }
};

TEST_F(Connecting, TakesAUriAPasswordFileAndAServiceFile) {
  Ledger(load_deployment("postgresql://admin:" + first_.password() + "@" + address() + "/postgres"))
      .transfer(0, 0, 1, "uri");
  open_at(without_password() +
          " passfile=" + private_file("pgpass", address() + ":*:admin:" + first_.password() + "\n"));

  std::string service = first_.conninfo();
  std::replace(service.begin(), service.end(), ' ', '\n');
  setenv("PGSERVICEFILE", private_file("services", "[ward]\n" + service + "\n").c_str(), 1);
  open_at("service=ward");
  unsetenv("PGSERVICEFILE");
  EXPECT_EQ(first_.count("SELECT value FROM pharmacy"), 3);
}

TEST_F(Connecting, UsesTlsAndChecksTheCertificate) {
  const std::string key = log_.folder() / "data/server.key";
  const std::string certificate = log_.folder() / "data/server.crt";
  const std::string verified = log_.conninfo() + " sslmode=verify-full sslrootcert=" + certificate;
  const std::string script =
      "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=127.0.0.1 -keyout \"$1\" -out "
      "\"$2\" && chown --reference=\"$3\" \"$1\" \"$2\"";
  ASSERT_EQ(
      wait_for_exit(spawn({"sh", "-c", script, "sh", key, certificate, log_.folder() / "data"}, log_.folder() / "out")),
      0);
  EXPECT_TRUE(refuses<Unavailable>([&] { open_at(verified); }, "SSL"));
  log_.restart({"ssl=on"});
  open_at(verified);
  // hostaddr still leads to the same server; only the name to verify differs.
  EXPECT_TRUE(refuses<Unavailable>([&] { open_at(verified + " host=another-name"); }, "does not match"));
  log_.restart({});
}

template <class Expected>
void expect_discreet_refusal(const std::function<void()>& action) {
  EXPECT_TRUE(refuses<Expected>(action, "store 'main'"));
  EXPECT_FALSE(refuses<Expected>(action, "hunter2"));
}

TEST_F(Connecting, AFailedLoginDoesNotShowThePassword) {
  for (const std::string& conninfo :
       {without_password() + " password=hunter2", without_password() + " password=hunter2 dbname=hunter2 user=hunter2",
        "postgresql://admin:hunter2@" + address() + "/postgres",
        "postgresql://admin@" + address() + "/postgres?password=hunter2"}) {
    SCOPED_TRACE(conninfo);
    expect_discreet_refusal<Unavailable>([&] { open_at(conninfo); });
  }
}

// These are only parsed, since a malformed string could lead anywhere.
TEST(ConnectionString, AMalformedOneIsRefusedWithoutBeingQuoted) {
  for (const char* conninfo : {"password=two hunter2", "password='hunter2", "pasword=hunter2", "user= password=hunter2",
                               "postgresql://admin:hunter2%zz@db", "postgresql://admin:x@hunter2@db/ward",
                               "postgresql://admin:hunter2/x@db/ward", "postgresql://admin:hunter2@[db",
                               "postgres:/admin:hunter2@db", "dbname=postgresql://admin:hunter2@db"}) {
    SCOPED_TRACE(conninfo);
    expect_discreet_refusal<ConfigurationError>([&] { Settings{store_at("main", conninfo)}; });
  }
}

TEST_F(Connecting, RefusesAMistypedOption) {
  EXPECT_TRUE(refuses<ConfigurationError>([&] { open_at(first_.conninfo(), {{"conections", "2"}}); }, "'conections'"));
  for (const char* value : {"0", "", "2x", "-1", "99999999999"}) {
    EXPECT_TRUE(refuses<ConfigurationError>(
        [&] {
          open_at(first_.conninfo(), {{"connections", value}});
        },
        "whole number"));
  }
}

TEST_F(Connecting, AReadOnlyDatabaseRefusesClearly) {
  open_at(first_.conninfo());
  EXPECT_TRUE(refuses<StorageError>(
      [&] { open_at(first_.conninfo() + " options='-c default_transaction_read_only=on'"); }, "read-only"));
}

TEST_F(Connecting, TheLogForgetsFinishedTransactions) {
  {
    const Ledger ledger(three_servers());
    for (int transfer = 0; transfer < 300; ++transfer) write(ledger.db, ledger.ward, 0, transfer);
    EXPECT_LT(log_.count("SELECT count(*) FROM sluice.decisions"), 256);
  }
  EXPECT_EQ(log_.count("SELECT count(*) FROM sluice.decisions"), 0);
}

}  // namespace
}  // namespace sluice::postgres::testing
