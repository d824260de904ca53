// Tables that the user already has, other SQL clients, and awkward keys, values and names.
#include <sluice/store.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "cluster.h"

namespace sluice::postgres::testing {
namespace {

using namespace std::string_literals;
using Mapping = ClusterTest;

struct Person {
  std::string name;
  std::optional<double> weight;
  std::string born;
  SLUICE_COLUMNS(name, weight, born)
};

struct Visit {
  std::string ward;
  int day = 0;
  SLUICE_COLUMNS(ward, day)
};

const std::vector<std::string> kAwkwardTexts = {
    "",     " ",        "'",   "\"",        "\\",           "\\x00",  "'; DROP TABLE t; --", "$1 $$ %s",  "{a,b}",
    "NULL", "a\r\nb\t", "Zoë", "Zoe\u0308", "\u202e\ufeff", "日本語", "\U0001F600",          "\U0010FFFF"};

template <class Rows>
auto keys_of(const Rows& rows) {
  std::vector<typename Rows::value_type::first_type> keys;
  for (const auto& row : rows) keys.push_back(row.first);
  return keys;
}

TEST_F(Mapping, UsesAnExistingTableAndLeavesItsOtherColumnsAlone) {
  first_.run_script(R"(
    CREATE SCHEMA clinic;
    CREATE TABLE clinic.people (id int PRIMARY KEY, full_name varchar(8), kg numeric(5, 1), born date,
                                notes text NOT NULL, since serial);
    INSERT INTO clinic.people VALUES (1, 'Ada', NULL, '1990-01-31', 'keep me'), (2, NULL, 1, '1990-01-31', '');)");
  Deployment deployment = one_server();
  deployment.tables["people"] = {"", "clinic.people", {{"key", "id"}, {"name", "full_name"}, {"weight", "kg"}}};
  const Database db = open(deployment);
  const auto people = db.table<std::int64_t, Person, Contact>("people");

  EXPECT_EQ(read(db, people, 1)->born, "1990-01-31");
  EXPECT_EQ(read(db, people, 1)->weight, std::nullopt);
  write(db, people, 1, Person{"Ada L", 61.5, "1990-02-01"});
  const std::string stored = "(1,\"Ada L\",61.5,1990-02-01,\"keep me\",1)";
  EXPECT_EQ(first_.query("SELECT p FROM clinic.people p WHERE id = 1").text(0, 0), stored);

  const auto put = [&](std::int64_t id, const Person& person) { return [=] { write(db, people, id, person); }; };
  EXPECT_TRUE(refuses<InvalidValue>(put(1, {"Ada", 61.55, "1990-02-01"}), "'kg' of table 'clinic.people' would round"));
  EXPECT_TRUE(refuses<InvalidValue>(put(1, {"Ada       ", 1, "1990-02-01"}), "'full_name'"));
  EXPECT_TRUE(refuses<InvalidValue>(put(1, {"Ada Lovelace", 1, "1990-02-01"}), "too long"));
  EXPECT_TRUE(refuses<InvalidValue>(put(1, {"Ada", 1, "February 1, 1990"}), "'born'"));
  EXPECT_TRUE(refuses<InvalidValue>(put(3, {"New", 1, "1990-02-01"}), "\"notes\""));
  EXPECT_TRUE(refuses<InvalidValue>(put(1LL << 40, {"New", 1, "1990-02-01"}), "out of range"));
  EXPECT_TRUE(refuses<InvalidValue>([&] { read(db, people, 2); }, "holds NULL"));
  EXPECT_EQ(first_.query("SELECT p FROM clinic.people p WHERE id = 1").text(0, 0), stored);
}

TEST_F(Mapping, ARowOfTheUsersOwnTypesValidatesAgainstItself) {
  const std::string id = "123e4567-e89b-12d3-a456-426614174000";
  first_.query("CREATE TABLE people (key uuid PRIMARY KEY, name jsonb, weight real, born timestamptz)");
  first_.query("INSERT INTO people VALUES ('" + id + "', '[1,2]', 0.1, '1990-01-31 12:00+01')");
  const Database db = open(one_server());
  const auto people = db.table<std::string, Person, Contact>("people");
  for (int pass = 0; pass < 2; ++pass) {
    const auto forget_weight = [&](Transaction& tx) {
      const Person person = *people.get(tx, id);
      people.put(tx, id, {person.name, std::nullopt, person.born});
    };
    db.transact(forget_weight, {std::chrono::seconds(0)});
  }
  EXPECT_EQ(read(db, people, id)->name, "[1, 2]");
  EXPECT_EQ(read(db, people, id)->born, "1990-01-31 11:00:00+00");
  EXPECT_TRUE(refuses<InvalidValue>([&] { read(db, people, "123E" + id.substr(4)); }, "lower case"));
}

TEST_F(Mapping, RefusesATableThatDoesNotFit) {
  first_.run_script(R"(
    CREATE TABLE no_key (key int NOT NULL, value int);
    CREATE TABLE wider_key (key int, value int, PRIMARY KEY (key, value));
    CREATE TABLE nullable_key (key int UNIQUE, value int);
    CREATE TABLE no_column (key int PRIMARY KEY);
    CREATE TABLE wrong_type (key int PRIMARY KEY, value text);
    CREATE UNLOGGED TABLE unlogged (key int PRIMARY KEY, value int);
    CREATE VIEW a_view AS TABLE no_key;)");
  const Database db = open(one_server());
  const auto opening = [&](const std::string& name) { return [=] { db.table<int, int, Contact>(name); }; };
  EXPECT_TRUE(refuses<ConfigurationError>(opening("no_key"), "needs a primary key"));
  EXPECT_TRUE(refuses<ConfigurationError>(opening("wider_key"), "needs a primary key"));
  EXPECT_TRUE(refuses<ConfigurationError>(opening("nullable_key"), "NOT NULL"));
  EXPECT_TRUE(refuses<ConfigurationError>(opening("no_column"), "has no column \"value\""));
  EXPECT_TRUE(refuses<ConfigurationError>(opening("wrong_type"), "has the type text"));
  EXPECT_TRUE(refuses<ConfigurationError>(opening("unlogged"), "logged"));
  EXPECT_TRUE(refuses<ConfigurationError>(opening("a_view"), "not a view"));
  EXPECT_TRUE(refuses<ConfigurationError>(opening("sluice.decisions"), "reserved"));
  EXPECT_EQ(first_.count("SELECT count(*) FROM sluice.tables"), 0);

  opening("shared")();
  EXPECT_TRUE(refuses<ConfigurationError>([&] { db.table<int, int, Medical>("public.shared"); }, "locks whole rows"));
}

TEST_F(Mapping, RefusesANewerFormat) {
  open(one_server());
  first_.query("UPDATE sluice.format SET version = 2");
  EXPECT_TRUE(refuses<StorageError>([&] { open(one_server()); }, "format version 2"));
}

TEST_F(Mapping, AUsersUniqueConstraintIsAnErrorAndATakenKeyIsNot) {
  first_.run_script(R"(
    CREATE TABLE mail (key int PRIMARY KEY, value text CHECK (value <> '')) PARTITION BY HASH (key);
    CREATE TABLE mail_0 PARTITION OF mail (UNIQUE (value)) FOR VALUES WITH (MODULUS 1, REMAINDER 0);)");
  const Database db = open(one_server());
  const auto mail = db.table<int, std::string, Contact>("mail");
  write(db, mail, 0, "taken");
  EXPECT_TRUE(refuses<InvalidValue>([&] { write(db, mail, 1, "taken"); }, "mail_0_value_key"));

  // The second insert breaks the CHECK, but only in an attempt whose read had gone stale.
  for (const auto& row : {std::pair(2, "fine"), std::pair(3, "")}) {
    int attempts = 0;
    EXPECT_FALSE(db.transact([&](Transaction& tx) {
      const bool inserted = mail.insert(tx, row.first, row.second);
      const std::string key = std::to_string(row.first);
      if (++attempts == 1) first_.query("INSERT INTO mail VALUES (" + key + ", 'rival " + key + "')");
      return inserted;
    }));
  }
}

TEST_F(Mapping, SeesWhatABypassingWriterCommittedBeforeThePrecommit) {
  const Ledger ledger(one_server());
  for (const char* change : {"INSERT INTO ward VALUES (1, 1)", "UPDATE ward SET value = 2", "DELETE FROM ward"}) {
    for (const bool scans : {false, true}) {
      first_.query("DELETE FROM ward");
      if (change[0] != 'I') first_.query("INSERT INTO ward VALUES (1, 1)");
      int attempts = 0;
      ledger.db.transact([&](Transaction& tx) {
        scans ? static_cast<void>(ledger.ward.scan(tx)) : static_cast<void>(ledger.ward.get(tx, 1));
        if (++attempts == 1) first_.query(change);
      });
      EXPECT_EQ(attempts, 2) << change;
    }
  }
}

TEST_F(Mapping, APrecommittedStageBlocksABypassingUpdateOrDeleteButNotAnInsert) {
  const Ledger ledger(one_server());
  ledger.transfer(1, 1, 1, "setup");
  ledger.db.transact([&](Transaction& tx) {
    ledger.ward.scan(tx);
    ledger.pharmacy.get(tx, 1);
    Connection rival(Conninfo(first_.conninfo()));
    EXPECT_TRUE(refuses<SqlError>([&] { rival.run({"UPDATE ward SET value = 2"}); }, "lock timeout"));
    EXPECT_TRUE(refuses<SqlError>([&] { rival.run({"DELETE FROM ward"}); }, "lock timeout"));
    EXPECT_EQ(rival.run({"INSERT INTO ward VALUES (2, 2)"}).tag(), "INSERT 0 1");
    // Unless it takes the guard first, as the manual says.
    EXPECT_TRUE(refuses<SqlError>(
        [&] {
          rival.run_all({{"BEGIN"}, {"LOCK TABLE sluice.guards_1 IN EXCLUSIVE MODE"}});
        },
        "lock timeout"));
  });
}

TEST_F(Mapping, AnyUnicodeRoundTripsInKeysValuesAndOwners) {
  const Database db = open(one_server());
  const auto texts = db.table<std::string, std::string, Contact>("texts");
  const auto owned = db.owned_table<std::string, std::string, std::string, Account>("owned");
  for (const std::string& text : kAwkwardTexts) {
    write(db, texts, text, text);
    write(db, owned, text, text, text);
    EXPECT_EQ(read(db, texts, text), text);
    EXPECT_EQ(keys_of(db.transact([&](Transaction& tx) { return owned.scan(tx, text); })), std::vector{text});
  }
  std::vector<std::string> sorted = kAwkwardTexts;
  std::sort(sorted.begin(), sorted.end());
  EXPECT_EQ(keys_of(db.transact([&](Transaction& tx) { return texts.scan(tx); })), sorted);
}

TEST_F(Mapping, BytesThatAreNotTextRoundTripInByteaAndAreRefusedInText) {
  first_.query("CREATE TABLE raw (key bytea PRIMARY KEY, value bytea)");
  const Database db = open(one_server());
  const auto texts = db.table<std::string, std::string, Contact>("texts");
  const auto raw = db.table<std::string, std::string, Contact>("raw");
  const auto blobs = db.table<Blob, Blob, Contact>("blobs");
  for (const std::string& bytes :
       {"a\0b"s, "\0"s, "\xff"s, "\xc0\x80"s, "\xed\xa0\x80"s, "\xf4\x90\x80\x80"s, "\xe2\x82"s}) {
    EXPECT_TRUE(refuses<InvalidValue>([&] { write(db, texts, bytes, "fine"); }, "UTF-8 without NUL"));
    EXPECT_TRUE(refuses<InvalidValue>([&] { write(db, texts, "fine", bytes); }, "UTF-8 without NUL"));
    EXPECT_TRUE(refuses<InvalidValue>([&] { read(db, texts, bytes); }, "UTF-8 without NUL"));
    write(db, raw, bytes, bytes);
    EXPECT_EQ(read(db, raw, bytes), bytes);
    const Blob blob(bytes.begin(), bytes.end());
    write(db, blobs, blob, blob);
    EXPECT_EQ(read(db, blobs, blob), blob);
  }
  EXPECT_EQ(first_.count("SELECT count(*) FROM texts"), 0);
}

TEST_F(Mapping, NamesAreQuotedOrRefused) {
  for (const std::string& name : kAwkwardTexts) {
    if (name.empty()) continue;
    Deployment deployment = one_server();
    deployment.tables[name].columns = {{"key", name}, {"value", name + "2"}};
    const Database db = open(deployment);
    const auto table = db.table<int, int, Contact>(name);
    write(db, table, 1, 2);
    EXPECT_EQ(db.transact([&](Transaction& tx) { return table.scan(tx).at(0); }), std::pair(1, 2)) << name;
  }
  const Database db = open(one_server());
  db.table<int, int, Contact>(std::string(63, 'n'));
  for (const std::string& name : {std::string(64, 'n'), "a\0b"s, "\xff"s}) {
    EXPECT_TRUE(refuses<ConfigurationError>([&] { db.table<int, int, Contact>(name); }, "NUL"));
  }
}

TEST_F(Mapping, ScansGoByBytesWhateverTheCollationAndTheBounds) {
  first_.run_script(R"(CREATE TABLE visits (ward text COLLATE "en-x-icu", day int2, value int, PRIMARY KEY (ward, day));
                       INSERT INTO visits VALUES ('a', 1, 0), ('a', -1, 0), ('B', 1, 0), ('ab', 1, 0), ('b', 1, 0);)");
  const Database db = open(one_server());
  const auto visits = db.table<Visit, int, Contact>("visits");
  const auto scan = [&](const std::optional<Visit>& from, const std::optional<Visit>& to) {
    std::string found;
    for (const Visit& key : keys_of(db.transact([&](Transaction& tx) { return visits.scan(tx, from, to); }))) {
      found += key.ward + std::to_string(key.day) + " ";
    }
    return found;
  };
  EXPECT_EQ(scan({}, {}), "B1 a-1 a1 ab1 b1 ");
  EXPECT_EQ(scan(Visit{"a", 0}, Visit{"a\xff", 0}), "a1 ab1 ");
  EXPECT_EQ(scan(Visit{"a\0"s, 0}, Visit{"b", 1'000'000}), "ab1 b1 ");
}

TEST_F(Mapping, NumbersAndLargeRowsRoundTrip) {
  using Limits = std::numeric_limits<double>;
  const Database db = open(one_server());
  const auto reals = db.table<std::int64_t, double, Contact>("reals");
  for (const double real : {0.1, -0.0, Limits::max(), Limits::denorm_min(), -Limits::infinity()}) {
    write(db, reals, INT64_MIN, real);
    EXPECT_EQ(read(db, reals, INT64_MIN), real);
    EXPECT_EQ(std::signbit(*read(db, reals, INT64_MIN)), std::signbit(real));
  }
  write(db, reals, INT64_MAX, Limits::quiet_NaN());
  EXPECT_TRUE(std::isnan(*read(db, reals, INT64_MAX)));

  // Both directions of this pipeline are far larger than a socket's buffers.
  const auto pages = db.table<int, std::string, Contact>("pages");
  const std::string page(20'000, 'x');
  for (int pass = 0; pass < 2; ++pass) {
    db.transact([&](Transaction& tx) {
      pages.scan(tx);
      for (int key = 0; key < 500; ++key) pages.put(tx, key, page);
    });
  }
  EXPECT_EQ(read(db, pages, 499), page);
}

TEST_F(Mapping, AKeyTooLongForTheIndexIsRefused) {
  const Database db = open(one_server());
  const auto texts = db.table<std::string, std::string, Contact>("texts");
  EXPECT_TRUE(refuses<InvalidValue>([&] { write(db, texts, random_id(10'000), ""); }, "index row"));
}

}  // namespace
}  // namespace sluice::postgres::testing
