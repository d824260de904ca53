// Less common corners of the language, and state that outlives an entry point.
#include <functional>
#include <memory>
#include <vector>

#include "prelude.h"
SLUICE_PRINCIPAL(Bank);
struct Acct {
  const int id SLUICE_OWNER;
  int bal SLUICE_READERS(Bank, sluice::Owner);
};
struct SLUICE_TRANSACTION Txn {
  Txn();
  ~Txn();
  void commit() SLUICE_COMMIT;
  void rollback() SLUICE_ROLLBACK;
};
void begin() SLUICE_BEGIN;
void commit() SLUICE_COMMIT;
void rollback() SLUICE_ROLLBACK;
int loadDose(int) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Doctors);
int loadVisits(int) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Staff);
void later(std::function<void()> f SLUICE_DEFERRED);

// case owner-changed-after-test: confidentiality
SLUICE_TRANSACTION void ownerChangedAfterTest(Acct* a, Acct* b, Acct* c) {
  if (a->id == b->id) {
    b = c;
    b->bal = a->bal;
  }
}

// case owner-equal-transitive: clean
SLUICE_TRANSACTION void ownerEqualTransitive(Acct& a, Acct& b, Acct& c) {
  if (a.id == b.id && b.id == c.id) c.bal = a.bal;
}

// case owner-less-transitive: clean
SLUICE_TRANSACTION void ownerLessTransitive(Acct& a, Acct& b, Acct& c) {
  if (a.id < b.id && b.id < c.id) {
    a.bal++;
    c.bal++;
  }
}

// case owner-sorted-by-ternary: clean
SLUICE_TRANSACTION void ownerSortedByTernary(Acct& a, Acct& b) {
  Acct& lo = a.id < b.id ? a : b;
  Acct& hi = a.id < b.id ? b : a;
  lo.bal++;
  hi.bal++;
}

// case owner-sorted-by-swap: clean
SLUICE_TRANSACTION void ownerSortedBySwap(Acct* a, Acct* b) {
  if (b->id < a->id) std::swap(a, b);
  a->bal++;
  b->bal++;
}

// case owner-narrowed: confidentiality
SLUICE_TRANSACTION void ownerNarrowed(Acct& a, Acct& b) {
  if (char(a.id) == char(b.id)) b.bal = a.bal;
}

// case owner-negated: stage-order
SLUICE_TRANSACTION void ownerNegated(Acct& a, Acct& b) {
  if (unsigned(a.id) < unsigned(b.id)) {
    a.bal++;
    b.bal++;
  }
}

// case owner-loop-carry: confidentiality
void ownerLoopCarry(std::vector<Acct>& v) {
  int prev = 0;
  for (auto& a : v) {
    int mine = a.bal;
    a.bal = prev;
    prev = mine;
  }
}

// case owner-same-helper: clean
bool same(const Acct& a, const Acct& b) { return a.id == b.id; }
SLUICE_TRANSACTION void ownerSameHelper(Acct& a, Acct& b) {
  if (same(a, b)) b.bal = a.bal;
}

// case owner-index-bumped: confidentiality
void ownerIndexBumped(Acct* v, int i) {
  int x = v[i].bal;
  ++i;
  v[i].bal = x;
}

// case owner-list-walk: confidentiality
struct N {
  Acct a;
  N* next;
};
void ownerListWalk(N* n) {
  int x = n->next->next->a.bal;
  n->next->next->next->a.bal = x;
}

// case owner-two-lookups: confidentiality
Acct& find(int);
void ownerTwoLookups() { find(1).bal = find(2).bal; }

// case owner-float-literal: confidentiality
void ownerFloatLiteral(Acct* v) { v[-1].bal = v[1].bal; }

// case commit-in-helper-under-secret: rollback
void finish(Txn& t, bool ok) {
  if (ok) t.commit();
}
void commitInHelperUnderSecret(Patient& p) {
  Txn t;
  p.visits++;
  finish(t, p.hasHiv);
}

// case guard-in-unique-ptr-reset: rollback|incomplete
void guardInUniquePtrReset(Patient& p) {
  auto t = std::make_unique<Txn>();
  p.visits++;
  if (p.hasHiv) {
    t.reset();
    return;
  }
  t->commit();
}

// case after-commit-free: clean
void afterCommitFree(Patient& p) {
  {
    Txn t;
    p.dose++;
    t.commit();
  }
  p.visits++;
}

// case loop-of-transactions: clean
void loopOfTransactions(std::vector<Patient>& v) {
  for (auto& p : v) {
    begin();
    p.visits++;
    if (p.hasHiv) p.dose++;
    commit();
  }
}

// case retry-push-outer: confidentiality|retry-effect
void retryPushOuter() {
  std::vector<int> log;
  transact([&] {
    log.push_back(1);
    loadDose(1);
  });
  tellStaff(log.size());
}

// case retry-static-counter: confidentiality|retry-effect
int tick() {
  static int n;
  return ++n;
}
void retryStaticCounter() {
  transact([&] {
    tick();
    loadDose(1);
  });
  tellStaff(tick());
}

// case retry-mutable-lambda: confidentiality|retry-effect
void retryMutableLambda() {
  int out;
  transact([&out, n = 0]() mutable {
    out = ++n;
    loadDose(1);
  });
  tellStaff(out);
}

// case retry-overwrite: clean
void retryOverwrite() {
  int out;
  transact([&] {
    out = loadVisits(1);
    loadDose(1);
  });
  tellStaff(out);
}

// case retry-clear-first: clean
void retryClearFirst() {
  std::vector<int> v;
  transact([&] {
    v.clear();
    v.push_back(loadVisits(1));
    loadDose(1);
  });
  tellStaff(v[0]);
}

// case deferred-ref-capture-later-write: confidentiality
void deferredRefCaptureLaterWrite(Patient& p) {
  int x = 0;
  transact([&] {
    later([&] { tellStaff(x); });
    x = p.dose;
  });
}

// case deferred-throws-skip: confidentiality
void deferredThrowsSkip(Patient& p) {
  transact([&] {
    later([] { tellStaff(1); });
    if (p.hasHiv) throw 1;
  });
}

// case static-member-fn-table: abort-channel|incomplete
void bump(Patient& p) { p.visits++; }
void nop(Patient&) {}
void (*table[2])(Patient&) = {nop, bump};
void staticMemberFnTable(Patient& p) { table[p.hasHiv](p); }

// case global-pointer-set-elsewhere: confidentiality|incomplete
int cell;
int* gp = &cell;
void globalPointerSetElsewhere(Patient& p) {
  *gp = p.dose;
  tellStaff(cell);
}

// case member-reference-alias-from-ctor: confidentiality
struct Al {
  int v = 0;
  int* q = &v;
  void f(Patient& p) {
    *q = p.dose;
    tellStaff(v);
  }
};
void memberReferenceAliasFromCtor(Patient& p) {
  Al a;
  a.f(p);
}

// case global-ptr-to-labelled: abort-channel|incomplete
int total SLUICE_READERS(Staff);
int* tp = &total;
void globalPtrToLabelled(Patient& p) {
  if (p.hasHiv) ++*tp;
}

// case global-ref-to-labelled: abort-channel|incomplete
int& tr = total;
void globalRefToLabelled(Patient& p) {
  if (p.hasHiv) ++tr;
}

// case field-pointer-kept-by-object: abort-channel|incomplete
class Cursor {
  int* at;

 public:
  explicit Cursor(Patient& p) : at(&p.visits) {}
  void f(Patient& p) {
    if (p.hasHiv) ++*at;
  }
};

// case callback-member-set-by-other-method: abort-channel|incomplete
struct Hub {
  std::function<void()> cb;
  void set(Patient& p) {
    cb = [&p] { p.visits++; };
  }
  void go(Patient& p) {
    if (p.hasHiv) cb();
  }
};

// case local-escapes-to-global: abort-channel
Patient* shared;
SLUICE_TRANSACTION void localEscapesToGlobal(Patient& p) {
  auto* q = new Patient();
  shared = q;
  if (p.hasHiv) q->visits++;
}

// case fresh-new-object: clean
SLUICE_TRANSACTION void freshNewObject(Patient& p) {
  int d = p.dose;
  Patient q{};
  q.visits = 1;
  q.dose = d;
}

// case free-function-reads-object-state: confidentiality
struct Cache {
  int last;
};
void put(Cache& c, Patient& p) { c.last = p.dose; }
void show(Cache& c) { tellStaff(c.last); }
void freeFunctionReadsObjectState(Cache& c, Patient& p) {
  put(c, p);
  show(c);
}

// case virtual-in-ctor-base: abort-channel
struct B {
  virtual void f(Patient&) {}
  virtual ~B() = default;
};
struct D : B {
  void f(Patient& p) override { p.visits++; }
};
struct Holder {
  D d;
  B b;
};
void virtualInCtorBase(Patient& p, B& b) {
  if (p.hasHiv) b.f(p);
}

// case base-slice-copy: clean
struct Pub {
  int id;
};
struct Full : Pub {
  int dose;
};
void baseSliceCopy(Patient& p) {
  Full f{{1}, p.dose};
  Pub q = f;
  tellStaff(q.id);
}

// case pointer-plus-into-next: confidentiality
void pointerPlusIntoNext(Patient& p) {
  int a[2][2] = {};
  int* q = &a[0][0];
  q[1] = p.dose;
  tellStaff(a[0][1]);
}

// case void-ptr-roundtrip: abort-channel
void voidPtrRoundtrip(Patient& p) {
  void* u = &p;
  auto n = reinterpret_cast<unsigned long>(u);
  if (p.hasHiv) reinterpret_cast<Patient*>(n)->visits++;
}

// case operator-new-overload: abort-channel|incomplete
struct Counted {
  static void* operator new(std::size_t n) {
    total++;
    return ::operator new(n);
  }
};
void operatorNewOverload(Patient& p) {
  if (p.hasHiv) new Counted;
}

// case cleanup-attribute: abort-channel|incomplete
void done(Patient** p) { (*p)->visits++; }
void cleanupAttribute(Patient& p) {
  if (p.hasHiv) {
    __attribute__((cleanup(done))) Patient* q = &p;
  }
}

// case thread-local-state: confidentiality
thread_local int ctx;
void threadLocalState(Patient& p) { ctx = p.dose; }
void b42() { tellStaff(ctx); }

// case pimpl-state-between-methods: confidentiality
class Svc {
  struct I {
    int last;
  };
  std::unique_ptr<I> i;

 public:
  void a(Patient& p) { i->last = p.dose; }
  void b() { tellStaff(i->last); }
};

// case setter-then-show-other-class: confidentiality
class Svc2 {
  Cache* c;

 public:
  void a(Patient& p) { c->last = p.dose; }
  void b() { tellStaff(c->last); }
};

// case singleton-state: confidentiality
Cache& inst() {
  static Cache c;
  return c;
}
void singletonState(Patient& p) { inst().last = p.dose; }
void b44() { tellStaff(inst().last); }

// case switch-enum-all-cases-return: clean
enum class K { A, B };
int pick(K k) {
  switch (k) {
    case K::A:
      return 1;
    case K::B:
      return 2;
  }
  __builtin_unreachable();
}
SLUICE_TRANSACTION void switchEnumAllCasesReturn(Patient& p) {
  p.visits++;
  p.dose = pick(p.hasHiv ? K::A : K::B);
}

// case nrvo-not-returned-path: abort-channel
struct G {
  Patient* p;
  G(Patient* q) : p(q) {}
  G(const G&);
  ~G() { p->visits++; }
};
G nrvoNotReturnedPath(Patient& p) {
  G g(&p);
  if (p.hasHiv) throw 1;
  return g;
}

// case infinite-server-loop: abort-channel
void infiniteServerLoop(Patient& p) {
  for (;;) {
    if (p.hasHiv) continue;
    p.visits++;
  }
}

// case infinite-server-loop-clean: clean
void infiniteServerLoopClean(Patient& p) {
  for (;;) {
    if (p.hasHiv) p.dose++;
    p.visits++;
  }
}

// case noreturn-thrower: rollback
[[noreturn]] void fail(const char*);
SLUICE_TRANSACTION void noreturnThrower(Patient& p) {
  p.visits++;
  if (p.hasHiv) fail("no");
}
