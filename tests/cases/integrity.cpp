// Who may influence a value or an order, and the two ways to relabel a value.

#include "prelude.h"

SLUICE_PRINCIPAL(Bank);
SLUICE_PRINCIPAL_ACTING_FOR(Tellers, Bank);
SLUICE_PRINCIPAL(Customers);
struct Books {
  int request SLUICE_WRITERS(Customers);
  int balance SLUICE_WRITERS(Bank);
  int till SLUICE_WRITERS(Tellers);
  int memo SLUICE_READERS(sluice::Anyone);
};

// case untrusted-value: integrity !confidentiality
void untrustedValue(Books& b) { b.balance = b.request; }

// case untrusted-branch: integrity
void untrustedBranch(Books& b) {
  if (b.request > 0) b.balance = 0;
}

// case untrusted-early-return: integrity
void untrustedEarlyReturn(Books& b) {
  if (b.request == 0) return;
  b.balance++;
}

// case after-untrusted-branch: clean
void afterUntrustedBranch(Books& b) {
  if (b.request > 0) b.memo = 1;
  b.balance = 0;
}

// case writer-acts-for-writer: clean
void writerActsForWriter(Books& b) { b.balance = b.till; }

// case wider-writers: integrity
void widerWriters(Books& b) { b.till = b.balance; }

// case unlabelled-input-is-trusted: clean
void unlabelledInputIsTrusted(Books& b, int amount) { b.balance += amount; }

// case source-without-policy: clean
void sourceWithoutPolicy(Books& b) { b.balance = b.memo; }

// case target-without-policy: clean
void targetWithoutPolicy(Books& b) { b.memo = b.request; }

// case influences-add-up: integrity
void influencesAddUp(Books& b) { b.balance = b.till + b.request; }

// case target-allows-both: clean
int agreed SLUICE_WRITERS(Bank, Customers);
void targetAllowsBoth(Books& b) { agreed = b.till + b.request; }

// case untrusted-through-helper: integrity
static void deposit(Books& b, int amount) { b.balance += amount; }
void untrustedThroughHelper(Books& b) { deposit(b, b.request); }

// case untrusted-result: integrity
int readForm() SLUICE_WRITERS(Customers);
void untrustedResult(Books& b) { b.balance = readForm(); }

// case trusted-parameter: integrity
void pay(int amount SLUICE_WRITERS(Bank));
void trustedParameter(Books& b) { pay(b.request); }

// case trusted-result: integrity
SLUICE_WRITERS(Bank) int trustedResult(Books& b) { return b.request; }

// case anyone-may-write: integrity
int guestbook SLUICE_WRITERS(sluice::Anyone);
void anyoneMayWrite(Books& b) { b.balance = guestbook; }

// case untrusted-index: integrity
void untrustedIndex(Books* all, Books& b) { all[b.request].balance = 0; }

// case endorsed-value: clean
void endorsedValue(Books& b) { b.balance = sluice::endorse<Bank>(b.request, "within the limit"); }

// case endorsed-condition: clean
void endorsedCondition(Books& b) {
  if (sluice::endorse<Bank>(b.request > 0, "customers may close")) b.balance = 0;
}

// case endorse-leaves-the-pc: integrity
void endorseLeavesThePc(Books& b) {
  if (b.request) b.balance = sluice::endorse<Bank>(1, "a constant");
}

// case endorsed-too-widely: integrity
void endorsedTooWidely(Books& b) { b.till = sluice::endorse<Bank>(b.request, "within the limit"); }

// case endorse-leaves-readers: confidentiality
void endorseLeavesReaders(Patient& p) { tellStaff(sluice::endorse<Staff>(p.dose, "checked twice")); }

// case declassify-leaves-writers: integrity
void declassifyLeavesWriters(Books& b) { b.balance = sluice::declassify<sluice::Anyone>(b.request, "not secret"); }

// case declassified-condition: clean
void declassifiedCondition(Patient& p) {
  if (sluice::declassify<Staff>(p.hasHiv, "the patient agreed")) p.visits++;
}

// case declassify-leaves-the-pc: confidentiality
void declassifyLeavesThePc(Patient& p) {
  if (p.hasHiv) tellStaff(sluice::declassify<Staff>(1, "a constant"));
}

// case declassify-leaves-the-original: confidentiality
void declassifyLeavesTheOriginal(Patient& p) {
  int dose = p.dose;
  tellStaff(sluice::declassify<Staff>(dose, "for the tray"));
  tellStaff(dose);
}

// case declassified-too-narrowly: confidentiality
void declassifiedTooNarrowly(Patient& p, Books& b) { b.memo = sluice::declassify<Staff>(p.dose, "for the tray"); }

// case declassify-in-helper: clean
static int rounded(int dose) { return sluice::declassify<Staff>(dose / 100, "too coarse to matter"); }
void declassifyInHelper(Patient& p) { tellStaff(rounded(p.dose)); }

// case declassified-string: clean
struct Letter {
  std::string text SLUICE_READERS(Doctors);
};
void declassifiedString(Patient& p, Letter& letter) {
  p.address = sluice::declassify<Staff>(letter.text, "a change of address");
}

// case earlier-read-with-outside-writers: abort-integrity
SLUICE_PRINCIPAL(Maker);
struct Shop {
  int wishes SLUICE_WRITERS(Customers);
  int price SLUICE_WRITERS(Maker);
  int shared SLUICE_READERS(Maker, Bank) SLUICE_WRITERS(Maker);
  int sold SLUICE_READERS(Maker) SLUICE_WRITERS(Maker);
  int stock SLUICE_READERS(Maker) SLUICE_WRITERS(Maker) SLUICE_ORDERED_BY(Maker);
};
SLUICE_TRANSACTION int earlierReadWithOutsideWriters(Shop& s) {
  int wishes = s.wishes;
  s.stock--;
  return wishes;
}

// case earlier-read-with-inside-writers: clean
SLUICE_TRANSACTION int earlierReadWithInsideWriters(Shop& s) {
  int price = s.price;
  s.stock--;
  return price;
}

// case earlier-write-with-outside-readers: abort-integrity
SLUICE_TRANSACTION void earlierWriteWithOutsideReaders(Shop& s) {
  s.shared = 1;
  s.stock--;
}

// case same-stage-inside-the-policy: clean
SLUICE_TRANSACTION void sameStageInsideThePolicy(Shop& s) {
  s.sold++;
  s.stock--;
  s.sold++;
}

// case ordered-data-alone: clean
struct Queue {
  int next SLUICE_READERS(Maker, Bank) SLUICE_WRITERS(Maker, Bank) SLUICE_ORDERED_BY(Maker);
};
SLUICE_TRANSACTION void orderedDataAlone(Queue& q) { q.next++; }

// case same-stage-later-access: abort-integrity
SLUICE_TRANSACTION void sameStageLaterAccess(Queue& q, Shop& s) {
  q.next++;
  s.shared = 1;
}

// case ordered-in-its-own-transaction: clean
void orderedInItsOwnTransaction(Shop& s) {
  transact([&] { s.shared = 1; });
  transact([&] { s.stock--; });
}

// case ordered-outside-a-transaction: clean
void orderedOutsideATransaction(Shop& s) {
  s.shared = 1;
  s.stock--;
}

// case ordered-on-the-other-branch: clean
SLUICE_TRANSACTION void orderedOnTheOtherBranch(Shop& s, bool sale) {
  if (sale)
    s.stock--;
  else
    s.shared = 1;
}

// case ordered-through-helpers: abort-integrity
static void publish(Shop& s) { s.shared = 1; }
static void sell(Shop& s) { s.stock--; }
SLUICE_TRANSACTION void orderedThroughHelpers(Shop& s) {
  publish(s);
  sell(s);
}

// case ordered-class: abort-integrity
struct SLUICE_READERS(Maker) SLUICE_ORDERED_BY(Maker) Depot {
  int crates;
};
SLUICE_TRANSACTION void orderedClass(Shop& s, Depot& depot) {
  s.shared = 1;
  depot.crates--;
}

// case ordered-primitive: abort-integrity
void reserve(int item) SLUICE_STORES SLUICE_STAGED SLUICE_READERS(Maker) SLUICE_ORDERED_BY(Maker);
SLUICE_TRANSACTION void orderedPrimitive(Shop& s) {
  s.shared = 1;
  reserve(1);
}

// case policy-admits-the-earlier-stage: clean
struct Auction {
  int lot SLUICE_READERS(Maker) SLUICE_ORDERED_BY(Maker, Bank);
};
SLUICE_TRANSACTION void policyAdmitsTheEarlierStage(Shop& s, Auction& a) {
  s.shared = 1;
  a.lot++;
}
