// Less common corners of the standard library.
#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <cstring>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <set>
#include <sstream>
#include <variant>
#include <vector>

#include "prelude.h"

// case ptr-after-strchr-write: confidentiality
SLUICE_TRANSACTION void ptrAfterStrchrWrite(Patient& p) {
  char b[8] = "ab";
  char* q = std::strchr(b, 'a');
  *q = char(p.dose);
  tellStaff(b[0]);
}

// case bytes-of-local-struct: confidentiality|incomplete
SLUICE_TRANSACTION void bytesOfLocalStruct(Patient& p) {
  struct S {
    int a, b;
  } s{p.dose, 0};
  char b[8];
  std::memcpy(b, &s, 8);
  tellStaff(b[0]);
}

// case memcpy-into-struct: confidentiality|incomplete
SLUICE_TRANSACTION void memcpyIntoStruct(Patient& p) {
  struct S {
    int a, b;
  } s{};
  int d = p.dose;
  std::memcpy(&s, &d, 4);
  tellStaff(s.a);
}

// case new-array-size-throw: confidentiality
SLUICE_TRANSACTION void newArraySizeThrow(Patient& p) {
  std::vector<int> v(p.dose);
  tellStaff(v.size());
}

// case vector-count-lvalue: confidentiality
SLUICE_TRANSACTION void vectorCountLvalue(Patient& p) {
  std::size_t n = p.dose;
  std::vector<std::size_t> v;
  v.resize(n);
  tellStaff(v.size());
}

// case set-user-less: abort-channel
struct ByDose {
  Patient* p;
  bool operator<(const ByDose& o) const { return p->visits < o.p->visits; }
};
void setUserLess(Patient& p, std::set<ByDose>& s) {
  if (p.hasHiv) s.insert(ByDose{&p});
}

// case set-find-comparator: abort-channel
struct Cmp {
  bool operator()(const Patient* a, const Patient* b) const { return a->visits < b->visits; }
};
void setFindComparator(Patient& p, std::set<Patient*, Cmp>& s) {
  if (p.hasHiv) s.find(&p);
}

// case set-find-result: confidentiality
struct CmpD {
  bool operator()(const Patient* a, const Patient* b) const { return a->dose < b->dose; }
};
void setFindResult(Patient& p, std::set<Patient*, CmpD>& s) { tellStaff(s.count(&p)); }

// case unique-ptr-deleter: abort-channel
struct Del {
  void operator()(Patient* p) const { p->visits++; }
};
void uniquePtrDeleter(Patient& p) {
  if (p.hasHiv) {
    std::unique_ptr<Patient, Del> g(&p);
  }
}

// case shared-ptr-deleter: abort-channel|incomplete
void sharedPtrDeleter(Patient& p) {
  if (p.hasHiv) {
    std::shared_ptr<void> g(nullptr, [&](void*) { p.visits++; });
  }
}

// case optional-reset-destroys: abort-channel
struct Bump {
  Patient* p;
  ~Bump() { p->visits++; }
};
void optionalResetDestroys(Patient& p, std::optional<Bump>& b) {
  if (p.hasHiv) b.reset();
}

// case vector-clear-destroys: abort-channel
void vectorClearDestroys(Patient& p, std::vector<Bump>& b) {
  if (p.hasHiv) b.clear();
}

// case unique-assign-destroys: abort-channel
void uniqueAssignDestroys(Patient& p, std::unique_ptr<Bump>& b) {
  if (p.hasHiv) b = nullptr;
}

// case erase-shared-rows: abort-channel
void eraseSharedRows(Patient& p, std::vector<Patient>& b) {
  if (p.hasHiv) b.erase(b.begin());
}

// case list-splice: confidentiality
void listSplice(Patient& p) {
  std::list<int> a, b;
  a.push_back(p.dose);
  b.splice(b.begin(), a);
  tellStaff(b.front());
}

// case list-remove-if: abort-channel
void listRemoveIf(Patient& p, std::list<Patient>& l) {
  if (p.hasHiv) l.remove_if([](const Patient& q) { return q.visits > 1; });
}

// case substr-throws: rollback
SLUICE_TRANSACTION void substrThrows(Patient& p, const std::string& s) {
  p.visits++;
  s.substr(p.dose);
}

// case min-returns-reference: confidentiality
void minReturnsReference(Patient& p) {
  int a = 0, b = 1;
  const int& m = std::min(a, b);
  a = p.dose;
  tellStaff(m);
}

// case stringstream-extract: confidentiality
void stringstreamExtract(Patient& p) {
  std::stringstream s;
  s << p.dose;
  int x;
  s >> x;
  tellStaff(x);
}

// case stream-position: confidentiality
void streamPosition(Patient& p, std::istream& s) {
  int x;
  if (p.hasHiv) s >> x;
  int y;
  s >> y;
  tellStaff(y);
}

// case errno-like-static: confidentiality
int next_id() {
  static int n;
  return ++n;
}
void errnoLikeStatic(Patient& p) {
  if (p.hasHiv) next_id();
  tellStaff(next_id());
}

// case static-init-once: confidentiality
int first(int v) {
  static int n = v;
  return n;
}
void staticInitOnce(Patient& p) {
  if (p.hasHiv) first(1);
  tellStaff(first(2));
}

// case call-once-flag: confidentiality
void callOnceFlag(Patient& p) {
  std::once_flag f;
  int x = 0;
  if (p.hasHiv) std::call_once(f, [] {});
  std::call_once(f, [&] { x = 1; });
  tellStaff(x);
}

// case release-empties: confidentiality
void releaseEmpties(Patient& p) {
  auto a = std::make_unique<int>();
  if (p.hasHiv) delete a.release();
  tellStaff(a != nullptr);
}

// case moved-shared-ptr: confidentiality
void movedSharedPtr(Patient& p) {
  auto a = std::make_shared<int>();
  if (p.hasHiv) {
    auto b = std::move(a);
  }
  tellStaff(a != nullptr);
}

// case moved-into-vector: confidentiality
void movedIntoVector(Patient& p) {
  auto a = std::make_unique<int>();
  std::vector<std::unique_ptr<int>> v;
  if (p.hasHiv) v.push_back(std::move(a));
  tellStaff(a != nullptr);
}

// case exception-modified-rethrown: confidentiality
struct E {
  int v;
};
void exceptionModifiedRethrown(Patient& p) {
  try {
    try {
      throw E{0};
    } catch (E& e) {
      e.v = p.dose;
      throw;
    }
  } catch (E& e) {
    tellStaff(e.v);
  }
}

// case lippincott: confidentiality
int code() {
  try {
    throw;
  } catch (E& e) {
    return e.v;
  }
}
void lippincottCase(Patient& p) {
  try {
    throw E{p.dose};
  } catch (...) {
    tellStaff(code());
  }
}

// case exception-ptr: confidentiality
void exceptionPtr(Patient& p) {
  std::exception_ptr x;
  try {
    throw E{p.dose};
  } catch (...) {
    x = std::current_exception();
  }
  try {
    std::rethrow_exception(x);
  } catch (E& e) {
    tellStaff(e.v);
  }
}

// case what-carries: confidentiality
void whatCarries(Patient& p) {
  try {
    throw std::runtime_error(std::to_string(p.dose));
  } catch (const std::exception& e) {
    tellStaff(e.what()[0]);
  }
}

// case own-what-carries: confidentiality
struct Mine : std::runtime_error {
  explicit Mine(const std::string& s) : std::runtime_error(s) {}
};
void ownWhatCarries(Patient& p) {
  try {
    throw Mine(std::to_string(p.dose));
  } catch (const std::exception& e) {
    tellStaff(e.what()[0]);
  }
}

// case vla-sizeof: confidentiality
void vlaSizeof(Patient& p) {
  int a[p.dose];
  tellStaff(sizeof a);
}

// case vla-access: abort-channel
void vlaAccess(Patient& p) {
  if (p.hasHiv) {
    int a[p.visits];
  }
}

// case shared-from-this: abort-channel
struct Sft : std::enable_shared_from_this<Sft> {
  int v SLUICE_READERS(Staff);
  bool s SLUICE_READERS(Doctors);
  void f() {
    auto self = shared_from_this();
    if (self->s) self->v++;
  }
};

// case shared-from-this-alias: confidentiality
struct Sft2 : std::enable_shared_from_this<Sft2> {
  int v;
  void f(Patient& p) {
    auto self = shared_from_this();
    self->v = p.dose;
    tellStaff(v);
  }
};

// case find-with-user-eq: abort-channel
struct Row {
  int id SLUICE_READERS(Staff);
  bool operator==(int k) const { return id == k; }
};
void findWithUserEq(Patient& p, std::vector<Row>& v) {
  if (p.hasHiv) std::find(v.begin(), v.end(), 3);
}

// case conversion-op-in-push: confidentiality
struct Conv {
  Patient* p;
  operator int() const { return p->dose; }
};
void conversionOpInPush(Patient& p) {
  std::vector<int> v;
  v.emplace_back(Conv{&p});
  tellStaff(v[0]);
}

// case partition-copy: confidentiality
void partitionCopy(Patient& p, std::vector<int> v) {
  std::vector<int> a, b;
  int d = p.dose;
  std::partition_copy(v.begin(), v.end(), std::back_inserter(a), std::back_inserter(b), [d](int x) { return x < d; });
  tellStaff(a.size());
}

// case swap-ranges: confidentiality
void swapRanges(Patient& p) {
  int a[1] = {p.dose}, b[1] = {0};
  std::swap_ranges(a, a + 1, b);
  tellStaff(b[0]);
}

// case copy-n-pointer: confidentiality
void copyNPointer(Patient& p) {
  int a[1] = {p.dose}, b[1] = {0};
  std::copy_n(a, 1, b);
  tellStaff(b[0]);
}

// case partial-sort-copy: confidentiality
void partialSortCopy(Patient& p) {
  std::vector<int> a{p.dose}, b(1);
  std::partial_sort_copy(a.begin(), a.end(), b.begin(), b.end());
  tellStaff(b[0]);
}

// case inner-product-second: confidentiality
void innerProductSecond(Patient& p) {
  std::vector<int> a{1}, b{p.dose};
  tellStaff(std::inner_product(a.begin(), a.end(), b.begin(), 0));
}

// case equal-range-value: confidentiality
void equalRangeValue(Patient& p, std::vector<int> v) {
  auto r = std::equal_range(v.begin(), v.end(), p.dose);
  tellStaff(r.second - r.first);
}

// case minmax-element-pair: abort-channel
void minmaxElementPair(Patient& p, std::vector<Patient>& v) {
  auto r = std::minmax_element(v.begin(), v.end(), [](auto& a, auto& b) { return a.dose < b.dose; });
  r.first->visits++;
}

// case map-extract: confidentiality
void mapExtract(Patient& p) {
  std::map<int, int> m;
  m[1] = p.dose;
  auto n = m.extract(1);
  tellStaff(n.mapped());
}

// case derived-from-vector: confidentiality
struct Ints : std::vector<int> {
  using vector::vector;
};
void derivedFromVector(Patient& p) {
  Ints v{p.dose};
  tellStaff(v[0]);
}

// case atomic-fetch: confidentiality
void atomicFetch(Patient& p) {
  std::atomic<int> n{0};
  if (p.hasHiv) n.fetch_add(1);
  tellStaff(n);
}

// case snprintf-buffer: confidentiality
void snprintfBuffer(Patient& p) {
  char b[9];
  std::snprintf(b, 9, "%d", p.dose);
  tellStaff(b[0]);
}

// case sscanf-out: confidentiality
void sscanfOut(Patient& p) {
  int x;
  std::sscanf(std::to_string(p.dose).c_str(), "%d", &x);
  tellStaff(x);
}

// case qsort-callback: abort-channel
int cmpv(const void* a, const void* b) { return ((const Patient*)a)->dose - ((const Patient*)b)->dose; }
void qsortCallback(Patient** v) {
  std::qsort(v, 3, sizeof *v,
             [](const void* a, const void* b) { return (*(Patient* const*)a)->dose - (*(Patient* const*)b)->dose; });
  v[0]->visits++;
}

// case c-callback-userdata: confidentiality|incomplete
extern "C" int exec(const char*, int (*)(void*, int), void*);
void cCallbackUserdata(Patient& p) {
  int x = p.dose;
  exec(
      "q",
      [](void* u, int) {
        tellStaff(*static_cast<int*>(u));
        return 0;
      },
      &x);
}

// case opaque-struct-of-pointers: confidentiality
struct Io {
  int* out;
  int in;
};
void run(const Io&);
void opaqueStructOfPointers(Patient& p) {
  int x = 0;
  run(Io{&x, p.dose});
  tellStaff(x);
}

// case opaque-keeps-reference: confidentiality|incomplete
struct Stmt {
  void bind(const int&);
  int step();
};
void opaqueKeepsReference(Patient& p) {
  Stmt s;
  s.bind(p.dose);
  tellStaff(s.step());
}

// case stateful-comparator: confidentiality
void statefulComparator(Patient& p) {
  int d = p.dose;
  auto c = [d](int a, int b) { return a % d < b % d; };
  std::set<int, decltype(c)> s(c);
  s.insert(1);
  s.insert(2);
  tellStaff(*s.begin());
}

// case copy-ctor-in-vector-copy: abort-channel
struct Noisy {
  Patient* p;
  Noisy(const Noisy& o) : p(o.p) { p->visits++; }
};
void copyCtorInVectorCopy(Patient& p, std::vector<Noisy>& v) {
  if (p.hasHiv) {
    auto w = v;
  }
}

// case user-stream-op-via-iterator: confidentiality|incomplete
void userStreamOpViaIterator(Patient& p) {
  std::string s;
  std::vector<char> v{char(p.dose)};
  std::copy(v.begin(), v.end(), std::back_inserter(s));
  tellStaff(s[0]);
}

// case string-index-write: confidentiality
void stringIndexWrite(Patient& p) {
  std::string s = "ab";
  s[0] = char(p.dose);
  tellStaff(s == "ab");
}

// case string-view-alias: confidentiality
void stringViewAlias(Patient& p) {
  std::string s = "ab";
  std::string_view v = s;
  s.assign(p.dose, 'x');
  tellStaff(v[0]);
}

// case derived-dtor-param: abort-channel
void take(Bump) {}
void derivedDtorParam(Patient& p) {
  if (p.hasHiv) take(Bump{&p});
}

// case nrvo-other-path-destroys: abort-channel
struct Cond {
  Patient* p;
  Cond(Patient* q) : p(q) {}
  Cond(const Cond&) = default;
  ~Cond() { p->visits++; }
};
void nrvoOtherPathDestroys(Patient& p) {
  if (p.hasHiv) {
    auto f = [c = Cond(&p)] {};
  }
}

// case function-holds-guard: abort-channel
void functionHoldsGuard(Patient& p, std::unique_ptr<Bump>& b) {
  if (p.hasHiv) {
    auto c = std::move(b);
  }
}

// case conditional-temporary-dtor: clean
struct Log {
  ~Log() { tellStaff(1); }
};
void conditionalTemporaryDtor(Patient& p) {
  Log l;
  if (p.hasHiv) return;
}

// case exit-on-secret: clean
void exitOnSecret(Patient& p) {
  if (p.hasHiv) std::abort();
  p.visits++;
}

// case reserve-then-size: clean
void reserveThenSize(Patient& p) {
  std::vector<int> v(3);
  v[0] = p.dose;
  tellStaff(v.size());
}

// case fill-value-not-size: clean
void fillValueNotSize(Patient& p) {
  std::vector<int> v(3, p.dose + 1);
  tellStaff(v.size());
}

// case push-rvalue-not-size: clean
void pushRvalueNotSize(Patient& p) {
  std::vector<long> v;
  v.push_back(p.dose);
  tellStaff(v.size());
}

// case find-pointer-in-pointers: clean
void findPointerInPointers(Patient& p, std::vector<Patient*>& v) {
  if (p.hasHiv) tellDoctors(std::count(v.begin(), v.end(), &p));
}

// case vector-of-ptr-equal: clean
void vectorOfPtrEqual(Patient& p, std::vector<Patient*>& v, std::vector<Patient*>& w) { tellStaff(v == w); }

// case opaque-user-takes-row: clean
void audit(const Patient&);
SLUICE_TRANSACTION void opaqueUserTakesRow(Patient& p) {
  p.visits++;
  audit(p);
}

// case max-of-two-stages: clean
SLUICE_TRANSACTION void maxOfTwoStages(Patient& p) {
  int v = p.visits;
  p.dose = std::max(v, p.dose);
}

// case sort-public-key: clean
void sortPublicKey(std::vector<Patient*> v) {
  std::sort(v.begin(), v.end(), [](auto* a, auto* b) { return a->ward < b->ward; });
  tellStaff(v[0]->visits);
}

// case sort-local-rows-by-public: clean
struct Dto {
  int id;
  int dose;
};
void sortLocalRowsByPublic(Patient& p) {
  std::vector<Dto> v;
  v.push_back({1, p.dose});
  std::sort(v.begin(), v.end(), [](auto& a, auto& b) { return a.id < b.id; });
  tellStaff(v[0].id);
}

// case memset-clears: clean
void memsetClears(Patient& p) {
  std::ostringstream s;
  s << p.dose;
  tellDoctors(s.str());
  std::ostringstream t;
  t << 1;
  tellStaff(t.str().size());
}

// case map-value-secret-keys-public: clean
void mapValueSecretKeysPublic(Patient& p) {
  std::map<int, int> m;
  m.insert({1, p.dose});
  m.emplace(2, p.dose);
  m.insert_or_assign(3, p.dose);
  for (auto& [k, v] : m) tellStaff(k);
}

// case lock-guard-under-secret: clean
std::mutex mu;
void lockGuardUnderSecret(Patient& p) {
  if (p.hasHiv) {
    std::lock_guard<std::mutex> g(mu);
    p.dose++;
  }
  std::unique_lock<std::mutex> h(mu);
  p.visits++;
}

// case set-of-pointers-insert: clean
SLUICE_TRANSACTION void setOfPointersInsert(Patient& p) {
  std::set<Patient*> s;
  s.insert(&p);
  for (auto* q : s) q->visits++;
  p.dose++;
}

// case insert-into-shared-table: clean
SLUICE_TRANSACTION void insertIntoSharedTable(std::map<int, Patient>& t, int k) {
  auto it = t.find(k);
  if (it == t.end()) return;
  it->second.visits++;
  it->second.dose++;
}

// case max-with-comparator-ref: clean
void maxWithComparatorRef(Patient& p, Patient& q) {
  tellStaff(std::max(p, q, [](auto& a, auto& b) { return a.ward < b.ward; }).visits);
}

// case optional-dto-public-field: clean
void optionalDtoPublicField(Patient& p) {
  std::optional<Dto> d = Dto{1, p.dose};
  if (d) tellStaff(d->id);
}

// case array-fill: clean
void arrayFill(Patient& p) {
  std::array<int, 3> a;
  a.fill(p.dose);
  tellStaff(a.size());
}

// case count-stage-then-secret: clean
SLUICE_TRANSACTION void countStageThenSecret(std::vector<Patient>& v) {
  for (auto& p : v) p.visits++;
  for (auto& p : v)
    if (p.hasHiv) p.dose++;
}
