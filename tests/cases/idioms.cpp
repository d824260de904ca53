// Idioms that combine several features.
#include <algorithm>
#include <cassert>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <unordered_map>
#include <vector>

#include "prelude.h"
#include "transactions.h"

SLUICE_PRINCIPAL(Bank);
struct Account {
  const int holder SLUICE_OWNER;
  int balance SLUICE_READERS(Bank, sluice::Owner);
};

// case owners-sorted-by-reference: clean
SLUICE_TRANSACTION void ownersSortedByReference(Account& a, Account& b) {
  Account& first = a.holder < b.holder ? a : b;
  Account& second = a.holder < b.holder ? b : a;
  first.balance++;
  second.balance++;
}

// case owners-sorted-backwards: stage-order
SLUICE_TRANSACTION void ownersSortedBackwards(Account& a, Account& b) {
  Account& first = a.holder < b.holder ? b : a;
  Account& second = a.holder < b.holder ? a : b;
  first.balance++;
  second.balance++;
}

// case owners-sorted-by-swap: clean
SLUICE_TRANSACTION void ownersSortedBySwap(Account* a, Account* b) {
  if (b->holder < a->holder) std::swap(a, b);
  a->balance++;
  b->balance++;
}

// case owners-swapped-backwards: stage-order
SLUICE_TRANSACTION void ownersSwappedBackwards(Account* a, Account* b) {
  if (a->holder < b->holder) std::swap(a, b);
  a->balance++;
  b->balance++;
}

// case owners-equal-or-throw: clean
static void requireSameOwner(const Account& a, const Account& b) {
  if (a.holder != b.holder) throw std::runtime_error("not yours");
}
SLUICE_TRANSACTION void ownersEqualOrThrow(Account& a, Account& b) {
  requireSameOwner(a, b);
  b.balance += a.balance;
}

// case owners-asserted-equal: clean
void ownersAssertedEqual(Account& a, Account& b) {
  assert(a.holder == b.holder);
  b.balance += a.balance;
}

// case owners-equal-in-a-flag: clean
void ownersEqualInAFlag(Account& a, Account& b, bool wanted) {
  const bool allowed = wanted && a.holder == b.holder;
  if (allowed) b.balance += a.balance;
}

// case owners-equal-or-flag: confidentiality
void ownersEqualOrFlag(Account& a, Account& b, bool forced) {
  const bool allowed = forced || a.holder == b.holder;
  if (allowed) b.balance += a.balance;
}

// case transfer-with-a-reason: clean
SLUICE_TRANSACTION void transferWithAReason(Account& from, Account& to, int amount) {
  if (from.holder < to.holder) {
    bool covered = from.balance >= amount;
    if (covered) from.balance -= amount;
    if (sluice::declassify<Bank, sluice::Owner>(covered, "the payee sees the money arrive")) to.balance += amount;
  }
}

// case same-lambda-in-and-out-of-order: stage-order
template <class F>
static void twice(F f) {
  f();
  f();
}
SLUICE_TRANSACTION void sameLambdaTwice(Patient& p) {
  twice([&] {
    p.visits++;
    p.dose++;
  });
}

// case scope-guard-lambda: stage-order
template <class F>
struct Finally {
  F f;
  ~Finally() { f(); }
};
template <class F>
Finally<F> finally(F f) {
  return {f};
}
SLUICE_TRANSACTION void scopeGuardLambda(Patient& p) {
  auto guard = finally([&] { p.visits++; });
  p.dose++;
}

// case lock-under-secret: clean
struct Registry {
  std::mutex mutex;
  int hits = 0;
};
void lockUnderSecret(Patient& p, Registry& registry) {
  if (p.hasHiv) {
    std::lock_guard<std::mutex> lock(registry.mutex);
    p.dose++;
  }
  std::lock_guard<std::mutex> lock(registry.mutex);
  tellStaff(registry.hits);
}

// case wrapper-makes-its-own-access: abort-channel
template <class Body>
void audited(Patient& p, Body body SLUICE_TRANSACTION) {
  body();
  p.visits++;
}
void wrapperMakesItsOwnAccess(Patient& p) {
  if (p.hasHiv) audited(p, [&] { p.dose++; });
}

// case wrapper-passes-a-secret: confidentiality
template <class Body>
void withDose(Patient& p, Body body SLUICE_TRANSACTION) {
  body(p.dose);
}
void wrapperPassesASecret(Patient& p) {
  withDose(p, [&](int dose) { tellStaff(dose); });
}

// case wrapper-with-a-retry-loop: clean
struct Conflict {};
void beginWork();
void finishWork();
template <class Body>
auto retrying(Body body SLUICE_TRANSACTION) {
  for (int attempt = 0;; ++attempt) {
    try {
      beginWork();
      auto result = body();
      finishWork();
      return result;
    } catch (const Conflict&) {
      if (attempt > 3) throw;
    }
  }
}
int wrapperWithARetryLoop(Patient& p) {
  return retrying([&] {
    p.visits++;
    return p.dose;
  });
}

// case nested-maps-keep-keys-apart: clean
void nestedMaps(Patient& p) {
  std::map<int, std::map<int, int>> doses;
  doses[1][2] = p.dose;
  tellStaff(static_cast<int>(doses.size()));
}

// case lookup-then-access: clean
SLUICE_TRANSACTION void lookupThenAccess(std::unordered_map<int, Patient>& all, int id) {
  auto found = all.find(id);
  if (found == all.end()) throw std::out_of_range("no such patient");
  found->second.visits++;
  if (found->second.hasHiv) found->second.dose++;
}

// case linked-list-under-secret: abort-channel
struct Node {
  Patient* patient;
  Node* next;
};
void linkedListUnderSecret(Node* node) {
  for (; node != nullptr; node = node->next) {
    if (node->patient->hasHiv) return;
    node->patient->visits++;
  }
}

// case deep-list-write: confidentiality
struct Cell {
  int value;
  Cell* next;
};
static void fillAll(Cell* cell, int value) {
  for (; cell != nullptr; cell = cell->next) cell->value = value;
}
void deepListWrite(Patient& p) {
  Cell d{0, nullptr}, c{0, &d}, b{0, &c}, a{0, &b};
  fillAll(&a, p.dose);
  tellStaff(d.value);
}

// case pointer-to-labelled-field-kept-in-object: abort-channel
struct Cursor {
  const int* at;
  int get() const { return *at; }
};
int pointerKept(Patient& p) {
  Cursor cursor{&p.visits};
  return p.hasHiv ? cursor.get() : 0;
}

// case getter-by-reference-then-branch: clean
struct Chart {
  const std::string& address() const { return address_; }
  bool positive() const { return positive_; }

 private:
  std::string address_ SLUICE_READERS(Staff);
  bool positive_ SLUICE_READERS(Doctors);
};
SLUICE_TRANSACTION void getterThenBranch(const Chart& chart) {
  std::string address = chart.address();
  if (chart.positive()) tellDoctors(address);
}

// case optional-secret-presence: abort-channel
static std::optional<int> doseIfPositive(Patient& p) {
  if (!p.hasHiv) return std::nullopt;
  return 1;
}
int optionalPresence(Patient& p) { return doseIfPositive(p) ? p.visits : 0; }

// case optional-secret-content: clean
int optionalContent(Patient& p) {
  std::optional<int> dose = p.dose;
  return dose.has_value() ? p.visits : 0;
}

// case filtered-pointers: abort-channel
void filteredPointers(std::vector<Patient>& all) {
  std::vector<Patient*> positive;
  for (Patient& p : all)
    if (p.hasHiv) positive.push_back(&p);
  for (Patient* p : positive) tellDoctors(p->address);
}

// case sort-by-secret-then-read: abort-channel
int sortBySecret(std::vector<Patient*> all) {
  std::sort(all.begin(), all.end(), [](Patient* a, Patient* b) { return a->dose < b->dose; });
  return all[0]->visits;
}

// case handler-table: abort-channel
void handlerTable(Patient& p) {
  std::map<int, std::function<void()>> handlers;
  handlers[0] = [&] { p.visits++; };
  handlers[1] = [] {};
  handlers[p.dose]();
}

// case function-set-under-secret: abort-channel
void functionSetUnderSecret(Patient& p) {
  std::function<void()> action = [] {};
  if (p.hasHiv) action = [&] { p.visits++; };
  action();
}

// case recursive-lambda: confidentiality
void recursiveLambda(Patient& p) {
  std::function<int(int)> depth = [&](int n) { return n == 0 ? 0 : 1 + depth(n - 1); };
  tellStaff(depth(p.dose));
}

// case strategy-chosen-by-secret: abort-channel
struct Step {
  virtual ~Step() = default;
  virtual void run(Patient&) {}
};
struct CountStep : Step {
  void run(Patient& p) override { p.visits++; }
};
static std::unique_ptr<Step> pick(bool count) {
  if (count) return std::make_unique<CountStep>();
  return std::make_unique<Step>();
}
void strategyChosenBySecret(Patient& p) { pick(p.hasHiv)->run(p); }

// case secret-in-destructor-flag: abort-channel
struct UnlessDismissed {
  Patient& patient;
  bool dismissed = false;
  ~UnlessDismissed() {
    if (!dismissed) patient.visits++;
  }
};
void secretDismisses(Patient& p) {
  UnlessDismissed guard{p};
  if (p.hasHiv) return;
  guard.dismissed = true;
}

// case nested-transaction-in-helper: stage-order
static void treatInTransaction(Patient& p) {
  transact([&] { p.dose++; });
}
void nestedInHelper(Patient& p) {
  transact([&] {
    treatInTransaction(p);
    p.visits++;
  });
}

// case loop-of-transactions: clean
void loopOfTransactions(std::vector<Patient>& all) {
  for (Patient& p : all) {
    transact([&] {
      p.visits++;
      if (p.hasHiv) p.dose++;
    });
  }
}

// case loop-of-guards-with-continue: clean
void loopOfGuards(std::vector<Patient>& all) {
  for (Patient& p : all) {
    Work work;
    if (p.visits > 9) continue;
    p.visits++;
    if (p.hasHiv) p.dose++;
    work.commit();
  }
}

// case reference-returned-by-helper-is-written: confidentiality
static int& visitsOf(Patient& p) { return p.visits; }
void referenceWritten(Patient& p) { visitsOf(p) = p.dose; }

// case record-returned-by-value: clean
static Patient fresh(int dose) {
  Patient made{};
  made.dose = dose;
  return made;
}
void recordReturnedByValue(Patient& p) {
  if (p.hasHiv) tellDoctors(fresh(p.dose).dose);
}

// case record-filled-under-secret: clean
static Patient blank() {
  Patient made{};
  made.visits = 0;
  return made;
}
void recordFilledUnderSecret(Patient& p) {
  if (p.hasHiv) tellDoctors(blank().visits);
}

// case local-record-built-under-secret: clean
void localRecordBuiltUnderSecret(Patient& p) {
  if (p.hasHiv) {
    Patient draft{};
    draft.dose = 2;
    tellDoctors(draft.address);
  }
}

// case const-method-with-mutable-cache: confidentiality
struct Memo {
  mutable int last = 0;
  int look(const Patient& p) const { return last = p.dose; }
};
void mutableCache(Patient& p) {
  Memo memo;
  memo.look(p);
  tellStaff(memo.last);
}

// case ternary-of-fields-written: abort-channel
void ternaryOfFields(Patient& p, Patient& q) { (p.hasHiv ? p.visits : q.visits) = 0; }

// case exception-object-carries-secret: confidentiality
struct Refusal {
  int dose;
  int code;
};
void exceptionCarries(Patient& p) {
  try {
    throw Refusal{p.dose, 1};
  } catch (const Refusal& refusal) {
    tellStaff(refusal.dose);
  }
}

// case exception-fields-stay-apart: clean
void exceptionFieldsApart(Patient& p) {
  try {
    throw Refusal{p.dose, 1};
  } catch (const Refusal& refusal) {
    tellStaff(refusal.code);
  }
}

// case string-from-two-stages: clean
SLUICE_TRANSACTION void stringFromTwoStages(Patient& p) {
  std::string line = p.address;
  line += std::to_string(p.dose);
  tellDoctors(line);
}
