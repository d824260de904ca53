// Which precommitted stages keep which others out.
#include <future>

#include "cluster.h"

namespace sluice::postgres::testing {
namespace {

using Work = std::function<void(Transaction&)>;
SLUICE_STAGE_ORDER(AccountsFirst, Set<Bank, Owner>, Set<Doctors>);

class Locking : public ClusterTest {
 protected:
  /// Whether `rival` conflicts while `holder` is a precommitted first stage. Neither commits.
  bool blocks(const Database& db, const Work& holder, const Work& rival) {
    struct Undo {};
    const auto last = db.table<int, int, Medical>("last");
    const auto hold = [&](const Work& work, const std::function<void()>& meanwhile) {
      try {
        db.transact(
            [&](Transaction& tx) {
              work(tx);
              last.get(tx, 0);
              meanwhile();
              throw Undo{};
            },
            {std::chrono::seconds(0)});
      } catch (const Undo&) {
        return true;
      } catch (const DeadlineExceeded&) {
        return false;
      }
      return true;
    };
    bool got_through = false;
    EXPECT_TRUE(hold(holder, [&] { got_through = std::async(std::launch::async, hold, rival, [] {}).get(); }));
    return !got_through;
  }
};

TEST_F(Locking, ReadersShareAndWritersExcludeForRowsAbsentKeysAndRanges) {
  const Database db = open(one_server());
  const auto table = db.table<int, int, Contact>("rows");
  write(db, table, 1, 1);
  write(db, table, 2, 2);
  const auto get = [&](int key) { return [=](Transaction& tx) { table.get(tx, key); }; };
  const auto put = [&](int key) { return [=](Transaction& tx) { table.put(tx, key, 0); }; };
  const auto insert = [&](int key) { return [=](Transaction& tx) { table.insert(tx, key, 0); }; };
  const auto erase = [&](int key) { return [=](Transaction& tx) { table.erase(tx, key); }; };
  const auto scan = [&](Transaction& tx) { table.scan(tx); };

  const std::vector<std::tuple<Work, Work, bool>> pairs = {
      {get(1), get(1), false},      {get(7), get(7), false},       {scan, scan, false},        {scan, get(7), false},
      {put(1), put(2), false},      {insert(7), insert(8), false}, {get(7), insert(8), false}, {get(1), put(1), true},
      {get(1), erase(1), true},     {get(7), insert(7), true},     {get(7), put(7), true},     {erase(7), put(7), true},
      {insert(7), insert(7), true}, {put(1), put(1), true},        {put(1), erase(1), true},   {scan, insert(7), true},
      {scan, put(7), true},         {scan, put(1), true},          {scan, erase(1), true}};
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const auto& [one, other, conflict] = pairs[i];
    EXPECT_EQ(blocks(db, one, other), conflict) << "pair " << i;
    EXPECT_EQ(blocks(db, other, one), conflict) << "pair " << i << ", reversed";
  }
}

TEST_F(Locking, DifferentOwnersShareNoLock) {
  const Database db = open<AccountsFirst>(one_server());
  const auto accounts = db.owned_table<std::string, int, int, Account>("accounts");
  const auto look = [&](const std::string& owner) {
    return [=](Transaction& tx) {
      accounts.scan(tx, owner);
      accounts.get(tx, owner, 7);
    };
  };
  const auto change = [&](const std::string& owner) {
    return [=](Transaction& tx) {
      accounts.scan(tx, owner);
      for (int key = 0; key < 100; ++key) accounts.put(tx, owner, key, 0);
    };
  };
  write(db, accounts, "gloria", 1, 1);
  EXPECT_FALSE(blocks(db, change("gloria"), change("fred")));
  EXPECT_FALSE(blocks(db, change("gloria"), look("fred")));
  EXPECT_FALSE(blocks(db, look("newcomer"), look("newcomer")));
  EXPECT_TRUE(blocks(db, look("another newcomer"), change("another newcomer")));
  EXPECT_TRUE(blocks(db, change("gloria"), look("gloria")));
}

}  // namespace
}  // namespace sluice::postgres::testing
