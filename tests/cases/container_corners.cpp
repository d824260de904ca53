// Less common corners of containers and algorithms.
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

// case min-returns-reference: confidentiality
void minReturnsReference(Patient& p) {
  int a = 0, b = 1;
  const int& m = std::min(a, b);
  a = p.dose;
  tellStaff(m);
}

// case moved-into-vector: confidentiality
void movedIntoVector(Patient& p) {
  auto a = std::make_unique<int>();
  std::vector<std::unique_ptr<int>> v;
  if (p.hasHiv) v.push_back(std::move(a));
  tellStaff(a != nullptr);
}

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

// case qsort-callback: abort-channel
int cmpv(const void* a, const void* b) { return ((const Patient*)a)->dose - ((const Patient*)b)->dose; }
void qsortCallback(Patient** v) {
  std::qsort(v, 3, sizeof *v,
             [](const void* a, const void* b) { return (*(Patient* const*)a)->dose - (*(Patient* const*)b)->dose; });
  v[0]->visits++;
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
