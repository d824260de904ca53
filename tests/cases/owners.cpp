// Labels that depend on whose record it is.
#include <vector>

#include "prelude.h"

SLUICE_PRINCIPAL(Bank);
struct Account {
  const int holder SLUICE_OWNER;
  int checking SLUICE_READERS(Bank, sluice::Owner);
  int savings SLUICE_READERS(Bank, sluice::Owner);
  int risk SLUICE_READERS(Bank);
  int pin SLUICE_READERS(sluice::Owner);
  int branch SLUICE_READERS(sluice::Anyone);
};

// case owner-through-reference: clean
SLUICE_TRANSACTION void ownerThroughReference(Account& a) {
  Account& same = a;
  same.savings = a.checking;
}

// case owner-through-pointer: clean
SLUICE_TRANSACTION void ownerThroughPointer(Account* a) {
  Account* same = a;
  if (a->checking > 0) same->savings++;
}

// case owner-through-local: clean
SLUICE_TRANSACTION void ownerThroughLocal(Account& a) {
  int amount = a.checking;
  a.checking = 0;
  a.savings += amount;
}

// case repointed-to-another-owner: confidentiality
void repointedToAnotherOwner(Account* a, Account* b) {
  int amount = a->checking;
  a = b;
  a->savings = amount;
}

// case either-owner: confidentiality
void eitherOwner(Account& a, Account& b, bool first) {
  Account& chosen = first ? a : b;
  chosen.savings = a.checking;
}

// case either-owner-with-itself: clean
void eitherOwnerWithItself(Account& a, Account& b, bool first) {
  Account& chosen = first ? a : b;
  chosen.savings = chosen.checking;
}

// case helper-given-one-owner: clean
static void copyWithin(Account& from, Account& to) { to.savings = from.checking; }
void helperGivenOneOwner(Account& a) { copyWithin(a, a); }

// case helper-given-two-owners: confidentiality
static void copyAcross(Account& from, Account& to) { to.savings = from.checking; }
void helperGivenTwoOwners(Account& a, Account& b) { copyAcross(a, b); }

// case getter-and-setter-one-owner: clean
static int checkingOf(const Account& a) { return a.checking; }
static void save(Account& a, int amount) { a.savings = amount; }
SLUICE_TRANSACTION void getterAndSetterOneOwner(Account& a) { save(a, checkingOf(a)); }

// case getter-and-setter-two-owners: confidentiality
static void deposit(Account& a, int amount) { a.savings = amount; }
void getterAndSetterTwoOwners(Account& a, Account& b) { deposit(b, checkingOf(a)); }

// case owner-in-lambda: clean
void ownerInLambda(Account& a) {
  transact([&] {
    if (a.checking > 0) a.savings++;
  });
}

// case owner-in-method: clean
struct Wallet {
  const int holder SLUICE_OWNER;
  int cash SLUICE_READERS(sluice::Owner);
  int spent SLUICE_READERS(sluice::Owner);
  SLUICE_TRANSACTION void spend() { spent += cash; }
};

// case other-owner-in-method: confidentiality
struct Purse {
  const int holder SLUICE_OWNER;
  int cash SLUICE_READERS(sluice::Owner);
  void take(Purse& other) { cash = other.cash; }
};

// case bank-only-to-owner: confidentiality
void bankOnlyToOwner(Account& a) { a.savings = a.risk; }

// case owner-only-to-bank: confidentiality
void ownerOnlyToBank(Account& a) { a.checking = a.pin; }

// case shared-to-owner-only: clean
SLUICE_TRANSACTION void sharedToOwnerOnly(Account& a) { a.pin = a.checking; }

// case public-then-owner-then-bank: clean
SLUICE_TRANSACTION void publicThenOwnerThenBank(Account& a) {
  a.checking = a.branch;
  a.risk = a.checking;
}

// case bank-then-owner: stage-order
SLUICE_TRANSACTION void bankThenOwner(Account& a) {
  a.risk++;
  a.checking++;
}

// case each-account-by-itself: clean
void eachAccountByItself(std::vector<Account>& all) {
  for (Account& a : all) a.savings += a.checking;
}

// case carried-to-the-next-account: confidentiality
void carriedToTheNextAccount(std::vector<Account>& all) {
  int previous = 0;
  for (Account& a : all) {
    a.savings = previous;
    previous = a.checking;
  }
}

// case accounts-in-any-order: stage-order
SLUICE_TRANSACTION void accountsInAnyOrder(std::vector<Account>& all) {
  for (Account& a : all) a.checking++;
}

// case two-elements: confidentiality
void twoElements(Account* all, int i, int j) { all[i].savings = all[j].checking; }

// case one-element-twice: clean
void oneElementTwice(Account* all, int i) { all[i].savings = all[i].checking; }

// case index-changes-between: confidentiality
void indexChangesBetween(Account* all, int i) {
  int amount = all[i].checking;
  ++i;
  all[i].savings = amount;
}

// case total-for-the-bank: clean
void totalForTheBank(std::vector<Account>& all, Account& house) {
  int total = 0;
  for (Account& a : all) total += a.checking;
  house.risk = total;
}

// case unequal-returns-early: clean
SLUICE_TRANSACTION void unequalReturnsEarly(Account& a, Account& b) {
  if (a.holder != b.holder) return;
  b.savings += a.checking;
}

// case equal-in-a-conjunction: clean
SLUICE_TRANSACTION void equalInAConjunction(Account& a, Account& b, bool wanted) {
  if (wanted && a.holder == b.holder) b.savings += a.checking;
}

// case equal-in-a-disjunction: confidentiality
void equalInADisjunction(Account& a, Account& b, bool forced) {
  if (forced || a.holder == b.holder) b.savings += a.checking;
}

// case unequal-branch: confidentiality
void unequalBranch(Account& a, Account& b) {
  if (a.holder == b.holder) return;
  b.savings += a.checking;
}

// case equality-ends-at-the-join: confidentiality
void equalityEndsAtTheJoin(Account& a, Account& b) {
  if (a.holder == b.holder) a.branch++;
  b.savings = a.checking;
}

// case equality-of-a-third-owner: confidentiality
void equalityOfAThirdOwner(Account& a, Account& b, Account& c) {
  if (a.holder == c.holder) b.savings = a.checking;
}

// case equality-is-transitive: clean
void equalityIsTransitive(Account& a, Account& b, Account& c) {
  if (a.holder == b.holder && b.holder == c.holder) c.savings = a.checking;
}

// case equality-reaches-helper: clean
static void pour(Account& from, Account& to) { to.savings += from.checking; }
SLUICE_TRANSACTION void equalityReachesHelper(Account& a, Account& b) {
  if (a.holder == b.holder) pour(a, b);
}

// case equality-of-other-fields: confidentiality
void equalityOfOtherFields(Account& a, Account& b) {
  if (a.branch == b.branch) b.savings = a.checking;
}

// case owners-in-no-known-order: stage-order
SLUICE_TRANSACTION void ownersInNoKnownOrder(Account& from, Account& to) {
  from.checking--;
  to.checking++;
}

// case owners-ascending: clean
SLUICE_TRANSACTION void ownersAscending(Account& from, Account& to) {
  if (from.holder < to.holder) {
    from.checking--;
    to.checking++;
  } else {
    to.checking++;
    from.checking--;
  }
}

// case owners-descending: stage-order
SLUICE_TRANSACTION void ownersDescending(Account& from, Account& to) {
  if (from.holder > to.holder) {
    from.checking--;
    to.checking++;
  }
}

// case order-reaches-helpers: clean
static void adjust(Account& a, int amount) { a.checking += amount; }
SLUICE_TRANSACTION void orderReachesHelpers(Account& from, Account& to) {
  if (!(from.holder < to.holder)) return;
  adjust(from, -1);
  adjust(to, 1);
}

// case order-allows-no-branch: abort-channel !stage-order
SLUICE_TRANSACTION void orderAllowsNoBranch(Account& from, Account& to) {
  if (from.holder < to.holder && from.checking > 0) to.checking++;
}

// case declassified-transfer: clean
SLUICE_TRANSACTION void declassifiedTransfer(Account& from, Account& to, int amount) {
  if (from.holder >= to.holder) return;
  if (!sluice::declassify<sluice::Anyone>(from.checking >= amount, "the payee sees whether it was paid")) return;
  from.checking -= amount;
  to.checking += amount;
}

// case owner-as-writer: integrity
struct Profile {
  const int user SLUICE_OWNER;
  int motto SLUICE_WRITERS(sluice::Owner);
};
void ownerAsWriter(Profile& mine, Profile& theirs) { mine.motto = theirs.motto; }

// case owner-parameter-one-owner: clean
int balanceOf(int holder SLUICE_OWNER) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Bank, sluice::Owner);
void setBalance(int holder SLUICE_OWNER, int balance SLUICE_READERS(Bank, sluice::Owner)) SLUICE_STORES SLUICE_STAGED
    SLUICE_READERS(Bank, sluice::Owner);
SLUICE_TRANSACTION void ownerParameterOneOwner(int holder) {
  int same = holder;
  setBalance(same, balanceOf(holder) + 1);
}

// case owner-parameter-two-owners: confidentiality
void ownerParameterTwoOwners(int from, int to) { setBalance(to, balanceOf(from)); }

// case owner-parameter-reassigned: confidentiality
void ownerParameterReassigned(int holder) {
  int balance = balanceOf(holder);
  holder++;
  setBalance(holder, balance);
}

// case owner-parameters-ascending: clean
SLUICE_TRANSACTION void ownerParametersAscending(int from, int to) {
  if (from < to) {
    setBalance(from, 0);
    setBalance(to, 1);
  }
}
