// Principals and tables that the runtime's tests share.
#pragma once

#include <sluice/runtime.h>

#include <string>

namespace sluice::testing_support {

SLUICE_PRINCIPAL(Staff);
SLUICE_PRINCIPAL_ACTING_FOR(Doctors, Staff);

using ForAnyone = Label<>;
using ForStaff = Label<Readers<Staff>>;
using ForDoctors = Label<Readers<Doctors>>;

/// Three stages, in this order: notices; wards and visits; doses and tests.
struct Clinic {
  /// `visits` and `tests` go to the last store, and the rest to the first.
  template <class... Orders>
  explicit Clinic(const Deployment& deployment, Set<Orders...> /*orders*/ = {})
      : db(open<Doctors, Orders...>(spread(deployment))),
        notices(db.table<int, int, ForAnyone>("notices")),
        wards(db.table<int, int, ForStaff>("wards")),
        visits(db.table<int, int, ForStaff>("visits")),
        doses(db.table<int, int, ForDoctors>("doses")),
        tests(db.table<int, int, ForDoctors>("tests")) {}

  /// Each is a transaction of its own. An absent row reads as 0.
  template <class AnyTable>
  int read(const AnyTable& table, int key) const {
    return db.transact([&](Transaction& tx) { return table.get(tx, key).value_or(0); });
  }
  template <class AnyTable>
  void write(const AnyTable& table, int key, int value) const {
    db.transact([&](Transaction& tx) { table.put(tx, key, value); });
  }

  Database db;
  Table<int, int, ForAnyone> notices;
  Table<int, int, ForStaff> wards;
  Table<int, int, ForStaff> visits;
  Table<int, int, ForDoctors> doses;
  Table<int, int, ForDoctors> tests;

 private:
  static Deployment spread(Deployment deployment) {
    deployment.tables["visits"].store = deployment.tables["tests"].store = deployment.stores.back().name;
    return deployment;
  }
};

/// Adds to a row, and returns its new value.
template <class AnyTable>
int add(Transaction& tx, const AnyTable& table, int key, int amount) {
  const int value = table.get(tx, key).value_or(0) + amount;
  table.put(tx, key, value);
  return value;
}

/// The message of the `Expected` that `action` throws, or else an empty string.
template <class Expected, class Action>
std::string error_from(Action action) {
  try {
    action();
  } catch (const Expected& error) {
    return error.what();
  }
  return "";
}

}  // namespace sluice::testing_support

/// Expects the statement to throw `Type`, with `text` in its message.
#define EXPECT_ERROR(Type, text, ...) \
  EXPECT_PRED_FORMAT2(testing::IsSubstring, text, sluice::testing_support::error_from<Type>([&] { __VA_ARGS__; }))
