// Everyday use of the standard library next to labelled data.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstring>
#include <deque>
#include <iomanip>
#include <list>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <queue>
#include <set>
#include <sstream>
#include <stdexcept>
#include <tuple>
#include <vector>

#include "prelude.h"

// case arithmetic-functions: clean
SLUICE_TRANSACTION void arithmeticFunctions(Patient& p, double weight) {
  p.visits++;
  p.dose = std::clamp<int>(std::lround(std::sqrt(weight) * p.dose), 0, 40);
  tellStaff(weight);
}

// case clock-under-secret: clean
void clockUnderSecret(Patient& p) {
  if (p.hasHiv) p.dose = std::chrono::seconds(std::chrono::minutes(2)).count();
  tellStaff(std::chrono::steady_clock::now().time_since_epoch().count());
}

// case manipulators: clean
void manipulators(Patient& p) {
  std::ostringstream secret, open;
  secret << std::setw(4) << p.dose << std::endl;
  open << std::setw(4) << p.visits << std::endl;
  p.address = open.str();
}

// case insertion-leaves-its-operand: clean
void insertionLeavesItsOperand(Patient& p) {
  std::string unit = "mg";
  std::ostringstream out;
  out << p.dose << unit;
  p.address = unit;
}

// case concatenation-leaves-its-operands: clean
void concatenationLeavesItsOperands(Patient& p) {
  std::string prefix = "dose ";
  tellDoctors(prefix + std::to_string(p.dose));
  p.address = prefix;
}

// case comparison-leaves-its-string: clean
void comparisonLeavesItsString(Patient& p) {
  std::string digits = "0123456789";
  tellDoctors(digits.compare(std::to_string(p.dose)));
  p.address = digits;
}

// case c-string-functions-read-only: clean
void cStringFunctionsReadOnly(Patient& p) {
  char name[8] = "none";
  if (p.hasHiv) p.dose = std::strlen(name) + std::strcmp(name, "x");
  p.address = name;
}

// case labelled-string-edited-in-its-stage: clean
SLUICE_TRANSACTION void labelledStringEditedInItsStage(Patient& p) {
  if (p.address.empty()) p.address.assign("unknown");
  p.address.push_back('.');
  p.dose = 0;
}

// case labelled-string-cleared-under-secret: abort-channel confidentiality
void labelledStringClearedUnderSecret(Patient& p) {
  if (p.hasHiv) p.address.clear();
}

// case front-and-back-change-nothing: clean
void frontAndBackChangeNothing(std::deque<Patient>& line) {
  if (line.front().hasHiv) line.back().dose++;
  tellStaff(line.size() + line.front().visits);
}

// case at-with-an-open-index: clean
SLUICE_TRANSACTION void atWithAnOpenIndex(std::vector<Patient>& all, int i) {
  all.at(i).visits++;
  if (all.at(i).hasHiv) all[i].dose++;
}

// case at-under-secret-may-throw: rollback
SLUICE_TRANSACTION void atUnderSecretMayThrow(std::vector<Patient>& all, int i) {
  all[0].visits++;
  if (all[0].hasHiv) all.at(i).dose++;
}

// case data-pointer: abort-channel
int dataPointer(std::vector<Patient>& all) {
  Patient* first = all.data();
  return first->hasHiv ? first->visits : 0;
}

// case iterators-under-secret-change-nothing: clean
void iteratorsUnderSecretChangeNothing(Patient& p, std::list<int>& ids) {
  if (p.hasHiv)
    for (auto it = ids.begin(); it != ids.end(); ++it) tellDoctors(*it);
  tellStaff(ids.size());
}

// case range-for-under-secret-changes-nothing: clean
void rangeForUnderSecretChangesNothing(Patient& p, std::vector<int>& ids) {
  if (p.hasHiv)
    for (int& id : ids) tellDoctors(id);
  tellStaff(ids[0]);
}

// case lower-bound-changes-nothing: clean
void lowerBoundChangesNothing(Patient& p, std::vector<int>& steps) {
  tellDoctors(*std::lower_bound(steps.begin(), steps.end(), p.dose));
  tellStaff(steps[0]);
}

// case find-changes-nothing: clean
void findChangesNothing(Patient& p, std::vector<int>& steps) {
  tellDoctors(std::find(steps.begin(), steps.end(), p.dose) != steps.end());
  tellStaff(steps.size());
}

// case max-element-chooses-record: abort-channel
int maxElementChoosesRecord(std::vector<Patient>& all) {
  return std::max_element(all.begin(), all.end(), [](auto& a, auto& b) { return a.dose < b.dose; })->visits;
}

// case pointers-sorted-by-open-field: clean
SLUICE_TRANSACTION void pointersSortedByOpenField(std::vector<Patient*> list) {
  std::sort(list.begin(), list.end(), [](auto* a, auto* b) { return a->visits < b->visits; });
  list[0]->visits++;
  list[0]->dose++;
}

// case copy-if-by-secret: confidentiality
void copyIfBySecret(std::vector<Patient>& all, const std::vector<int>& ids) {
  std::vector<int> chosen;
  std::copy_if(ids.begin(), ids.end(), std::back_inserter(chosen), [&](int id) { return all[id].hasHiv; });
  tellStaff(chosen.size());
}

// case for-each-leaves-its-range: clean
void forEachLeavesItsRange(Patient& p, std::vector<int>& ids) {
  std::for_each(ids.begin(), ids.end(), [&](int id) {
    if (p.hasHiv) p.dose += id;
  });
  tellStaff(ids[0]);
}

// case for-each-writes-elements: confidentiality
void forEachWritesElements(Patient& p, std::vector<int>& ids) {
  std::for_each(ids.begin(), ids.end(), [&](int& id) { id = p.dose; });
  tellStaff(ids[0]);
}

// case iota: confidentiality
void iota(Patient& p) {
  std::vector<int> steps(3);
  std::iota(steps.begin(), steps.end(), p.dose);
  tellStaff(steps[0]);
}

// case range-insert-leaves-its-source: clean
void rangeInsertLeavesItsSource(Patient& p) {
  std::vector<int> secret{p.dose}, open{1};
  secret.insert(secret.end(), open.begin(), open.end());
  tellStaff(open[0]);
}

// case copied-container-is-separate: clean
void copiedContainerIsSeparate(Patient& p) {
  std::vector<int> open{1};
  std::vector<int> copy = open;
  copy.push_back(p.dose);
  tellStaff(open.size());
}

// case map-key-is-untouched: clean
void mapKeyIsUntouched(Patient& p) {
  std::map<std::string, int> doses;
  std::string name = "a";
  doses[name] = p.dose;
  p.address = name;
}

// case insert-result: confidentiality
void insertResult(Patient& p) {
  std::set<int> seen{p.dose};
  auto [where, fresh] = seen.insert(5);
  tellStaff(fresh);
}

// case set-calls-its-comparator: confidentiality
struct ByDose {
  bool operator()(const Patient* a, const Patient* b) const { return a->dose < b->dose; }
};
void setCallsItsComparator(Patient& a, Patient& b) {
  std::set<Patient*, ByDose> distinct;
  distinct.insert(&a);
  distinct.insert(&b);
  tellStaff(distinct.size());
}

// case queue-of-records: clean
SLUICE_TRANSACTION void queueOfRecords(std::queue<Patient*>& waiting) {
  Patient* next = waiting.front();
  waiting.pop();
  next->visits++;
  if (next->hasHiv) next->dose++;
}

// case pop-under-secret: confidentiality
void popUnderSecret(Patient& p, std::queue<int>& waiting) {
  if (p.hasHiv) waiting.pop();
  tellStaff(waiting.front());
}

// case emplace-runs-the-constructor: confidentiality
struct Entry {
  int dose;
  explicit Entry(const Patient& p) : dose(p.dose) {}
};
void emplaceRunsTheConstructor(Patient& p) {
  std::vector<Entry> entries;
  entries.emplace_back(p);
  tellStaff(entries[0].dose);
}

// case container-copies-a-record: abort-channel
void containerCopiesARecord(Patient& p, Patient& other) {
  std::vector<Patient> copies;
  if (p.hasHiv) copies.push_back(other);
}

// case copied-records-keep-labels-apart: clean
void copiedRecordsKeepLabelsApart(const std::vector<Patient>& all) {
  std::vector<Patient> copies = all;
  for (const Patient& p : copies) tellStaff(p.visits);
}

// case optional-copy-keeps-labels-apart: clean
static std::optional<Patient> copyOf(const Patient* p) {
  if (!p) return std::nullopt;
  return *p;
}
void optionalCopyKeepsLabelsApart(const Patient* p) {
  if (auto copy = copyOf(p)) tellStaff(copy->visits);
}

// case vector-of-owners: clean
void vectorOfOwners(std::vector<std::unique_ptr<Patient>>& all) {
  for (auto& p : all) {
    if (p->hasHiv) p->dose++;
    p->visits++;
  }
}

// case shared-pointer-copied-under-secret: clean
static void medicate(std::shared_ptr<Patient> p) { p->dose++; }
void sharedPointerCopiedUnderSecret(const std::shared_ptr<Patient>& p) {
  if (p->hasHiv) medicate(p);
  p->visits++;
}

// case reset-under-secret: confidentiality
void resetUnderSecret(Patient& p) {
  auto cell = std::make_unique<int>(1);
  if (p.hasHiv) cell.reset();
  tellStaff(cell != nullptr);
}

// case tie-keeps-elements-apart: clean
static std::pair<int, int> figures(Patient& p) { return {p.visits, p.dose}; }
void tieKeepsElementsApart(Patient& p) {
  int visits, dose;
  std::tie(visits, dose) = figures(p);
  tellStaff(visits);
}

// case apply: confidentiality
void apply(Patient& p) {
  std::apply([](int, int dose) { tellStaff(dose); }, std::make_tuple(1, p.dose));
}

// case exception-pointer: confidentiality
void exceptionPointer(Patient& p) {
  std::exception_ptr error;
  try {
    if (p.hasHiv) throw std::runtime_error("refer");
  } catch (...) {
    error = std::current_exception();
  }
  tellStaff(error != nullptr);
}

// case rethrown-exception-pointer: abort-channel
void rethrownExceptionPointer(Patient& p, std::exception_ptr error) {
  if (p.hasHiv) std::rethrow_exception(error);
  p.visits++;
}
