// Declared orders, owners, OrderedBy, and the labels that stores have and record.
#include <gtest/gtest.h>
#include <sluice/catalog.h>

#include "support/backend.h"
#include "support/clinic.h"
#include "support/recorder.h"

namespace sluice::testing_support {
namespace {

SLUICE_PRINCIPAL(Courier);
SLUICE_PRINCIPAL(Outel);
SLUICE_PRINCIPAL(Bank);
SLUICE_PRINCIPAL_ACTING_FOR(Auditors, Bank);
SLUICE_STAGE_ORDER(Checkout, Set<Courier>, Set<Outel>, Set<Bank, Owner>);
SLUICE_STAGE_ORDER(Refund, Set<Bank>, Set<Outel>);
SLUICE_STAGE_ORDER(Sale, Set<Outel>, Set<Bank>);
SLUICE_STAGE_ORDER(Backwards, Set<Doctors>, Set<Staff>);

template <class... Principals>
using Only = Label<Readers<Principals...>, Writers<Principals...>>;
using Inventory = Label<OrderedBy<Outel>, Readers<Outel>, Writers<Outel>>;

template <class L>
Table<int, int, L> table(const Database& db, const std::string& name) {
  return db.table<int, int, L>(name);
}

template <class L>
OwnedTable<int, int, int, L> owned(const Database& db, const std::string& name) {
  return db.owned_table<int, int, int, L>(name);
}

template <class... Tables>
void read_each(const Database& db, const Tables&... tables) {
  db.transact([&](Transaction& tx) { (tables.get(tx, 1), ...); });
}

TEST(StageOrder, UnorderedLabelsNeedADeclaredOrder) {
  const Database db = open(":memory:");
  EXPECT_ERROR(StageOrderError, "SLUICE_STAGE_ORDER",
               read_each(db, table<Only<Outel>>(db, "a"), table<Only<Bank>>(db, "b")));
}

TEST(StageOrder, IsTheClosureOfDeclaredOrdersAndInclusion) {
  const Database db = open<Checkout>(":memory:");
  const auto audits = table<Only<Auditors>>(db, "audits");
  const auto shared = table<Only<Courier, Staff>>(db, "shared");
  EXPECT_NO_THROW(read_each(db, shared, audits));
  EXPECT_ERROR(StageOrderError, "comes earlier", read_each(db, audits, shared));
}

TEST(StageOrder, EqualConflictLabelsShareAStageHoweverTheyAreSpelt) {
  Recorder recorder;
  const Database db = open(recorder.attach(memory_backend().fresh(1)));
  const auto first = table<Label<Readers<Doctors>, Writers<Staff>>>(db, "first");
  read_each(db, first, table<Label<Readers<Doctors>, Conflicts<Staff, Doctors>>>(db, "second"), first);
  EXPECT_EQ(recorder.take("precommit"), Recorder::Lines{"precommit first"});
}

TEST(StageOrder, OpenRefusesACycle) {
  EXPECT_ERROR(LabelError, "contradicts", open<Checkout, Refund>(":memory:"));
  EXPECT_ERROR(LabelError, "{Doctors} before {Staff}", open<Backwards>(":memory:"));
}

TEST(StageOrder, OpenRefusesAnOrderThatContradictsAnyOfItsStores) {
  const Deployment both = sqlite_backend().fresh(2);
  open<Sale>(both.stores[1].location);
  EXPECT_ERROR(LabelError, "recorded", open<Refund>(both));
  EXPECT_NO_THROW(open<Checkout>(both));
  EXPECT_ERROR(LabelError, "recorded", open<Refund>(both.stores[0].location));
}

TEST(Owners, EqualOwnersShareAStageAndOthersGoInAscendingOrder) {
  Recorder recorder;
  const Database db = open(recorder.attach(memory_backend().fresh(1)));
  const auto checking = owned<Only<Bank, Owner>>(db, "checking");
  const auto savings = owned<Only<Owner, Bank>>(db, "savings");
  const auto ledger = table<Only<Bank>>(db, "ledger");
  db.transact([&](Transaction& tx) {
    checking.get(tx, -5, 0);
    savings.get(tx, -5, 0);
    savings.get(tx, 300, 0);
    checking.get(tx, 300, 0);
    ledger.get(tx, 0);
  });
  EXPECT_EQ(recorder.take("precommit"),
            (Recorder::Lines{"precommit checking", "precommit savings", "precommit ledger"}));
  EXPECT_ERROR(StageOrderError, "ascending", db.transact([&](Transaction& tx) {
    checking.get(tx, 2, 0);
    savings.get(tx, 1, 0);
  }));
}

TEST(Owners, PublicRowsShareAStageWhoeverOwnsThem) {
  const Database db = open(":memory:");
  const auto posts = owned<Label<Writers<Owner>>>(db, "posts");
  EXPECT_NO_THROW(db.transact([&](Transaction& tx) { return posts.insert(tx, 2, 0, 0) && posts.insert(tx, 1, 0, 0); }));
  EXPECT_ERROR(LabelError, "owned_table", table<Only<Owner>>(db, "nobody's"));
}

TEST(OrderedByPolicy, AllowsLaterStagesAndRefusesEarlierOnes) {
  const Database db = open<Checkout>(":memory:");
  const auto prices = table<Label<Writers<Outel>>>(db, "prices");
  const auto stock = table<Inventory>(db, "stock");
  EXPECT_NO_THROW(read_each(db, prices, stock, table<Only<Bank>>(db, "ledger")));
  EXPECT_ERROR(OrderedByError, "Courier can hold this one up by conflicting with its read of table 'slots'",
               read_each(db, table<Only<Courier>>(db, "slots"), stock));
  EXPECT_ERROR(OrderedByError, "Anyone can hold this one up by conflicting with its write to table 'prices'",
               db.transact([&](Transaction& tx) {
                 prices.put(tx, 1, 1);
                 stock.get(tx, 1);
               }));
}

TEST(OrderedByPolicy, CoversTheRestOfItsOwnStage) {
  const Database db = open(":memory:");
  const auto queue = table<Label<Readers<Staff>, Writers<Doctors>, OrderedBy<Doctors>>>(db, "queue");
  const auto rota = table<Only<Staff>>(db, "rota");
  EXPECT_NO_THROW(db.transact([&](Transaction& tx) { return add(tx, queue, 1, 1) + add(tx, queue, 2, 1); }));
  EXPECT_ERROR(OrderedByError, "Staff can", read_each(db, queue, rota));
  EXPECT_ERROR(OrderedByError, "Staff can", read_each(db, rota, queue));
}

TEST(OrderedByPolicy, ComparesOwnersAtRunTime) {
  const Database db = open(":memory:");
  const auto accounts = owned<Only<Bank, Owner>>(db, "accounts");
  const auto orders = owned<Label<Readers<Bank, Owner>, OrderedBy<Bank, Owner>>>(db, "orders");
  const auto pay_then_order = [&](int payer, int buyer) {
    db.transact([&](Transaction& tx) {
      accounts.put(tx, payer, 0, 1);
      orders.put(tx, buyer, 0, 1);
    });
  };
  EXPECT_NO_THROW(pay_then_order(2, 2));
  EXPECT_ERROR(OrderedByError, "another row's owner", pay_then_order(1, 2));
  EXPECT_EQ(db.transact([&](Transaction& tx) { return accounts.get(tx, 1, 0); }), std::nullopt);
}

Deployment federation() {
  Deployment deployment = sqlite_backend().fresh(3);
  deployment.stores[0].acts_for = {"Outel"};
  deployment.stores[1].acts_for = {"Auditors"};
  return deployment;
}

TEST(StoreLabels, ATableGoesToTheFirstStoreThatIsTrustedForIt) {
  const Deployment deployment = federation();
  const Database db = open<Auditors>(deployment);
  table<Label<Writers<Outel>>>(db, "prices");
  owned<Label<Readers<Bank, Owner>, Writers<Bank>>>(db, "accounts");
  table<Label<Readers<Bank>, Writers<Outel>>>(db, "invoices");
  std::vector<RecordedTable> tables;
  for (const StoreConfig& store : deployment.stores) tables.push_back(read_policy(*open_store(store)).tables.at(0));
  EXPECT_EQ(tables[0].name + " " + tables[1].name + " " + tables[2].name, "prices accounts invoices");
  EXPECT_EQ(tables[1].label.readers, (Principals{"Bank", "Owner"}));
  EXPECT_EQ(tables[1].owner_column, "owner");
}

TEST(StoreLabels, AStoreOrALogThatIsNotTrustedIsRefused) {
  Deployment deployment = federation();
  deployment.tables["ledger"].store = "store0";
  EXPECT_ERROR(LabelError, "'store0' acts for {Outel}, and so for none of the readers {Bank}",
               table<Only<Bank>>(open(deployment), "ledger"));
  deployment.decision_log = "store1";
  EXPECT_ERROR(LabelError, "decision log must be trusted", table<Only<Outel>>(open(deployment), "stock"));
}

TEST(StoreLabels, ATableIsNeverStartedAfreshOnAnotherStore) {
  Deployment deployment = federation();
  table<Only<Outel>>(open(deployment), "stock");
  EXPECT_ERROR(LabelError, "readers of table 'stock' as {Outel}", table<Only<Auditors>>(open(deployment), "stock"));
  deployment.tables["stock"].store = "store2";
  EXPECT_ERROR(LabelError, "is in store 'store0'", table<Only<Outel>>(open(deployment), "stock"));
}

namespace elsewhere {
SLUICE_PRINCIPAL(Doctors);
}  // namespace elsewhere

TEST(Catalog, AnotherLabelTypeOrPrincipalIsRefusedAndNothingIsLost) {
  const Deployment deployment = sqlite_backend().fresh(1);
  const Clinic clinic(deployment);
  clinic.write(clinic.doses, 1, 5);
  for (const Database& db : {open(deployment), clinic.db}) {
    EXPECT_ERROR(LabelError, "as {Doctors}, but this program says {Staff}", table<ForStaff>(db, "doses"));
    EXPECT_ERROR(LabelError, "writers of table 'doses'", table<Only<Doctors>>(db, "doses"));
    EXPECT_ERROR(LabelError, "value text", db.table<int, std::string, ForDoctors>("doses"));
  }
  EXPECT_ERROR(LabelError, "whom Doctors acts for", open<elsewhere::Doctors>(deployment));
  EXPECT_ERROR(LabelError, "two principals are named 'Doctors'", table<Only<elsewhere::Doctors>>(clinic.db, "new"));
  EXPECT_EQ(clinic.read(table<ForDoctors>(clinic.db, "doses"), 1), 5);
}

}  // namespace
}  // namespace sluice::testing_support
