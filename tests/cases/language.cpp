// The same rules through ordinary C++.
#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <vector>

#include "prelude.h"

// case helper-under-secret: abort-channel
static int visitsOf(Patient& p) { return p.visits; }
int helperUnderSecret(Patient& p) { return p.hasHiv ? visitsOf(p) : 0; }

// case helper-order: stage-order
static void treat(Patient& p) { p.dose = 5; }
static void checkIn(Patient& p) { p.visits++; }
SLUICE_TRANSACTION void helperOrder(Patient& p) {
  treat(p);
  checkIn(p);
}

// case helper-in-two-contexts: clean
static int twice(int x) { return 2 * x; }
void twoContexts(Patient& p) {
  tellDoctors(twice(p.dose));
  tellStaff(twice(p.visits));
}

// case recursion: confidentiality
static int depth(int n) { return n == 0 ? 0 : 1 + depth(n - 1); }
void recursion(Patient& p) { tellStaff(depth(p.dose)); }

// case out-parameter: confidentiality
static void fetch(Patient& p, int* out) { *out = p.dose; }
void outParameter(Patient& p) {
  int value = 0;
  fetch(p, &value);
  tellStaff(value);
}

// case access-happens-at-use-of-reference: abort-channel
void viaReference(Patient& p) {
  const std::string& address = p.address;
  if (p.hasHiv) tellDoctors(address);
}

// case pointer-alias: confidentiality
void viaPointer(Patient& p) {
  int a = 0;
  int* alias = &a;
  *alias = p.dose;
  tellStaff(a);
}

// case fields-stay-apart: clean
struct Pair {
  int secret, open;
};
void fieldsApart(Patient& p) {
  Pair pair{p.dose, 3};
  tellStaff(pair.open);
}

// case whole-object-copy: abort-channel
void copyUnderSecret(Patient& p, Patient& other) {
  if (p.hasHiv) {
    Patient copy = other;
    tellDoctors(copy.dose);
  }
}

// case lambda-called-under-secret: abort-channel
void lambdaUnderSecret(Patient& p) {
  auto bump = [&] { p.visits++; };
  if (p.hasHiv) bump();
}

// case std-function: abort-channel
void stdFunction(Patient& p) {
  std::function<void()> bump = [&] { p.visits++; };
  if (p.hasHiv) bump();
}

// case algorithm-callback: stage-order
SLUICE_TRANSACTION void forEach(std::vector<Patient>& all) {
  std::for_each(all.begin(), all.end(), [](Patient& p) {
    p.visits++;
    p.dose++;
  });
}

// case container-size: confidentiality
void containerSize(Patient& p) {
  std::vector<int> flagged;
  if (p.hasHiv) flagged.push_back(1);
  tellStaff(static_cast<int>(flagged.size()));
}

// case stream: confidentiality
void stream(Patient& p) {
  std::ostringstream text;
  text << p.dose;
  tellStaff(text.str()[0]);
}

// case smart-pointer: abort-channel
int smartPointer(const std::shared_ptr<Patient>& p) { return p->hasHiv ? p->visits : 0; }

// case gather-then-filter: clean
SLUICE_TRANSACTION void gatherThenFilter(std::vector<Patient>& all) {
  std::vector<std::string> addresses;
  for (const Patient& p : all) addresses.push_back(p.address);
  for (size_t i = 0; i < all.size(); ++i)
    if (all[i].hasHiv) tellDoctors(addresses[i]);
}

// case template: abort-channel
template <class Record>
int generic(Record& r) {
  return r.hasHiv ? r.visits : 0;
}
int instantiate(Patient& p) { return generic(p); }

// case destructor: stage-order
struct CountVisit {
  Patient& patient;
  ~CountVisit() { patient.visits++; }
};
SLUICE_TRANSACTION void destructor(Patient& p) {
  CountVisit count{p};
  p.dose = 1;
}

// case switch-and-goto: abort-channel
int switchAndGoto(Patient& p) {
  switch (p.dose) {
    case 0:
      goto done;
    default:
      break;
  }
  return p.visits;
done:
  return 0;
}

// case unspecified-operand-order: stage-order
SLUICE_TRANSACTION void operands(Patient& p) { tellDoctors(p.visits + p.dose); }

// case caught-exception: confidentiality
static void requireHealthy(Patient& p) {
  if (p.hasHiv) throw std::runtime_error("refer");
}
void caught(Patient& p) {
  int reached = 0;
  try {
    requireHealthy(p);
    reached = 1;
  } catch (const std::exception&) {
  }
  tellStaff(reached);
}

// case secret-throw-undoes-write: rollback
SLUICE_TRANSACTION void secretThrow(Patient& p) {
  p.visits++;
  if (p.hasHiv) throw std::runtime_error("refer");
}

// case secret-throw-after-reads-only: clean
SLUICE_TRANSACTION void throwAfterReads(Patient& p) {
  int visits = p.visits;
  if (p.dose > visits) throw std::runtime_error("too much");
  p.dose++;
}

// case guard-skips-commit: rollback
struct SLUICE_TRANSACTION Work {
  Work();
  ~Work();
  void commit() SLUICE_COMMIT;
};
void skipsCommit(Patient& p) {
  Work work;
  p.visits++;
  if (p.hasHiv) return;
  work.commit();
}

// case guard-always-commits: clean
void alwaysCommits(Patient& p) {
  Work work;
  p.visits++;
  if (p.hasHiv) p.dose++;
  work.commit();
}

// case output-repeated-by-retry: retry-effect
void repeatedOutput(Patient& p) {
  transact([&] {
    tellStaff(1);
    p.dose++;
  });
}

// case bounded-virtual-call: abort-channel
struct Desk {
  virtual void admit(Patient&) SLUICE_FIRST_STAGE(Staff) SLUICE_LAST_STAGE(Doctors) = 0;
  virtual ~Desk() = default;
};
void admitPositive(Desk& desk, Patient& p) {
  if (p.hasHiv) desk.admit(p);
}

// case override-within-bounds: clean
struct FrontDesk : Desk {
  void admit(Patient& p) override {
    p.visits++;
    p.dose = 0;
  }
};

// case override-exceeds-bounds: bounds
struct WardDesk : Desk {
  void admit(Patient& p) override { p.ward = 3; }
};

// case unknown-callee: incomplete
SLUICE_TRANSACTION void unknownCallee(Patient& p, void (*visit)(Patient&)) {
  if (p.hasHiv) visit(p);
}

// case no-labels-no-findings: clean
int unlabelled(std::map<int, std::optional<int>>& m, int (*f)(int)) {
  int sum = 0;
  for (auto& [key, value] : m) sum += f(value.value_or(key));
  return sum;
}

// case attempts-counted: confidentiality
void countAttempts(Patient& p) {
  int attempts = 0;
  transact([&] {
    ++attempts;
    p.dose++;
  });
  tellStaff(attempts);
}

// case plain-database-undoes-earlier-write: rollback
struct PlainRecords {
  void countVisit(int id) SLUICE_STORES SLUICE_READERS(Staff);
  void prescribe(int id) SLUICE_STORES SLUICE_READERS(Doctors);
};
SLUICE_TRANSACTION void onPlainDatabase(PlainRecords& records, int id) {
  records.countVisit(id);
  records.prescribe(id);
}

// case staged-database: clean
struct StagedRecords {
  void countVisit(int id) SLUICE_STORES SLUICE_STAGED SLUICE_READERS(Staff);
  void prescribe(int id) SLUICE_STORES SLUICE_STAGED SLUICE_READERS(Doctors);
};
void afterCommit(std::function<void()> effect SLUICE_DEFERRED);
void onStagedDatabase(StagedRecords& records, int id) {
  transact([&] {
    records.countVisit(id);
    afterCommit([] { tellStaff(1); });
    records.prescribe(id);
  });
}

// case deferred-output-reveals-rollback: confidentiality
void deferredThenThrow(Patient& p) {
  transact([&] {
    afterCommit([] { tellStaff(1); });
    if (p.hasHiv) throw std::runtime_error("refer");
  });
}

// case accessor-modifies-nothing: clean
int accessors(std::vector<Patient>& all) {
  if (all[0].hasHiv) all[0].dose++;
  return all[1].visits;
}
