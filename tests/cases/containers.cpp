// Containers, iterators and algorithms.
#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <set>
#include <unordered_map>
#include <vector>

#include "prelude.h"

// case element-carries-its-label: confidentiality
void elementCarriesItsLabel(Patient& p) {
  std::vector<int> doses;
  doses.push_back(p.dose);
  tellStaff(doses.front());
}

// case initialiser-list: confidentiality
void initialiserList(Patient& p) {
  std::vector<int> doses{1, p.dose};
  for (int dose : doses) tellStaff(dose);
}

// case containers-stay-apart: clean
void containersStayApart(Patient& p) {
  std::vector<int> doses, visits;
  doses.push_back(p.dose);
  visits.push_back(p.visits);
  tellStaff(visits.back());
}

// case push-back-leaves-its-argument: clean
void pushBackLeavesItsArgument(Patient& p) {
  std::vector<int> doses{p.dose};
  int open = 1;
  doses.push_back(open);
  doses.emplace_back(open);
  tellStaff(open);
}

// case emplace-back-only-reads-a-field: clean
void emplaceBackOnlyReadsAField(Patient& p) {
  std::vector<int> values{p.dose};
  values.emplace_back(p.visits);
}

// case secret-size: confidentiality
void secretSize(Patient& p) {
  std::vector<int> pills;
  pills.resize(p.dose);
  tellStaff(pills.empty());
}

// case loop-over-filtered-list: abort-channel
void loopOverFilteredList(std::vector<Patient>& all) {
  std::vector<Patient*> positive;
  for (Patient& p : all)
    if (p.hasHiv) positive.push_back(&p);
  for (Patient* p : positive) p->visits++;
}

// case filtered-list-stays-secret: clean
SLUICE_TRANSACTION void filteredListStaysSecret(std::vector<Patient>& all) {
  std::vector<Patient*> positive;
  for (Patient& p : all)
    if (p.hasHiv) positive.push_back(&p);
  for (Patient* p : positive) p->dose++;
}

// case writing-a-field-leaves-the-size: clean
void writingAFieldLeavesTheSize(std::vector<Patient>& all) {
  for (Patient& p : all)
    if (p.hasHiv) p.dose++;
  tellStaff(all.size());
}

// case range-for-by-value-copies: stage-order
SLUICE_TRANSACTION int rangeForByValueCopies(std::vector<Patient>& all, Patient& first) {
  int sum = first.dose;
  for (Patient p : all) sum += p.dose;
  return sum;
}

// case write-through-range-for: confidentiality
void writeThroughRangeFor(Patient& p) {
  std::vector<int> values(3);
  for (int& value : values) value = p.dose;
  tellStaff(values[0]);
}

// case write-through-iterator: confidentiality
void writeThroughIterator(Patient& p) {
  std::vector<int> values(3);
  auto it = values.begin();
  *it = p.dose;
  tellStaff(values[0]);
}

// case iterator-loop-per-stage: clean
SLUICE_TRANSACTION void iteratorLoopPerStage(std::vector<Patient>& all) {
  for (auto it = all.begin(); it != all.end(); ++it) it->visits++;
  for (auto it = all.rbegin(); it != all.rend(); ++it) it->dose++;
}

// case iterator-advanced-by-secret: abort-channel
int iteratorAdvancedBySecret(std::vector<Patient>& all, Patient& p) {
  auto it = all.begin();
  std::advance(it, p.dose);
  return it->visits;
}

// case secret-lookup-changes-nothing: clean
void secretLookupChangesNothing(Patient& p, std::map<int, int>& prices) {
  auto it = prices.find(p.dose);
  if (it != prices.end()) tellDoctors(it->second);
  tellStaff(prices.size());
}

// case vector-subscript-changes-nothing: clean
void vectorSubscriptChangesNothing(Patient& p, std::vector<int>& prices) {
  tellDoctors(prices[p.dose]);
  tellStaff(prices[0]);
}

// case map-subscript-inserts: confidentiality
void mapSubscriptInserts(Patient& p, std::map<int, int>& prices) {
  tellDoctors(prices[p.dose]);
  tellStaff(prices.size());
}

// case hash-map-subscript-inserts: confidentiality
void hashMapSubscriptInserts(Patient& p) {
  std::unordered_map<int, int> seen;
  seen[p.dose];
  tellStaff(seen.count(1));
}

// case secret-key-chooses-record: abort-channel
int secretKeyChoosesRecord(Patient& p, std::map<int, Patient>& byId) { return byId.find(p.dose)->second.visits; }

// case map-of-records-per-stage: clean
SLUICE_TRANSACTION void mapOfRecordsPerStage(std::map<int, Patient>& byId) {
  for (auto& [id, p] : byId) p.visits++;
  for (auto& [id, p] : byId)
    if (p.hasHiv) p.dose = id;
}

// case map-of-records-in-one-loop: stage-order
SLUICE_TRANSACTION void mapOfRecordsInOneLoop(std::map<int, Patient>& byId) {
  for (auto& [id, p] : byId) {
    p.visits++;
    p.dose = id;
  }
}

// case set-membership: confidentiality
void setMembership(Patient& p) {
  std::set<int> doses;
  doses.insert(p.dose);
  tellStaff(doses.count(5));
}

// case erase-under-secret: confidentiality
void eraseUnderSecret(Patient& p) {
  std::set<int> ids{1, 2};
  if (p.hasHiv) ids.erase(1);
  tellStaff(ids.size());
}

// case nested-containers: confidentiality
void nestedContainers(Patient& p) {
  std::map<int, std::vector<int>> byWard;
  byWard[1].push_back(p.dose);
  tellStaff(byWard[1][0]);
}

// case swapped-containers: confidentiality
void swappedContainers(Patient& p) {
  std::vector<int> secret{p.dose}, open;
  secret.swap(open);
  tellStaff(open[0]);
}

// case reassigned-container: clean
void reassignedContainer(Patient& p) {
  std::vector<int> values{p.dose};
  values = std::vector<int>{1};
  tellStaff(values[0]);
}

// case std-array: confidentiality
void stdArray(Patient& p) {
  std::array<int, 2> values{};
  values.fill(p.dose);
  tellStaff(values[1]);
}

// case element-fields-stay-apart: clean
struct Line {
  int visits, dose;
};
void elementFieldsStayApart(Patient& p) {
  std::vector<Line> lines;
  lines.push_back({p.visits, p.dose});
  tellStaff(lines[0].visits);
}

// case labelled-container-read: abort-channel
struct Lists {
  std::vector<int> waiting SLUICE_READERS(Staff);
  std::vector<int> treated SLUICE_READERS(Doctors);
};
int labelledContainerRead(Lists& lists) { return lists.treated.empty() ? 0 : lists.waiting.size(); }

// case labelled-container-write: confidentiality
void labelledContainerWrite(Patient& p, Lists& lists) { lists.waiting.push_back(p.dose); }

// case labelled-container-copied-first: clean
SLUICE_TRANSACTION void labelledContainerCopiedFirst(Lists& lists) {
  std::vector<int> waiting = lists.waiting;
  for (int id : waiting) lists.treated.push_back(id);
}

// case labelled-container-read-in-loop: stage-order
SLUICE_TRANSACTION void labelledContainerReadInLoop(Lists& lists) {
  for (int id : lists.waiting) lists.treated.push_back(id);
}

// case find-if-chooses-record: abort-channel
void findIfChoosesRecord(std::vector<Patient>& all) {
  auto it = std::find_if(all.begin(), all.end(), [](const Patient& p) { return p.hasHiv; });
  if (it != all.end()) it->visits++;
}

// case find-if-on-open-field: clean
SLUICE_TRANSACTION void findIfOnOpenField(std::vector<Patient>& all) {
  auto it = std::find_if(all.begin(), all.end(), [](const Patient& p) { return p.visits > 3; });
  if (it != all.end()) it->dose++;
}

// case count-if: confidentiality
void countIf(std::vector<Patient>& all) {
  tellStaff(std::count_if(all.begin(), all.end(), [](const Patient& p) { return p.hasHiv; }));
}

// case count-if-changes-nothing: clean
void countIfChangesNothing(std::vector<Patient>& all) {
  tellDoctors(std::count_if(all.begin(), all.end(), [](const Patient& p) { return p.hasHiv; }));
  tellStaff(all[0].visits);
}

// case any-of-stops-early: abort-channel
bool anyOfStopsEarly(std::vector<Patient>& all) {
  return std::any_of(all.begin(), all.end(), [](Patient& p) {
    p.visits++;
    return p.hasHiv;
  });
}

// case for-each-per-stage: clean
SLUICE_TRANSACTION void forEachPerStage(std::vector<Patient>& all) {
  std::for_each(all.begin(), all.end(), [](Patient& p) { p.visits++; });
  std::for_each(all.begin(), all.end(), [](Patient& p) { p.dose++; });
}

// case accumulate: confidentiality
void accumulate(std::vector<Patient>& all) {
  tellStaff(std::accumulate(all.begin(), all.end(), 0, [](int sum, const Patient& p) { return sum + p.dose; }));
}

// case accumulate-open-field: clean
void accumulateOpenField(std::vector<Patient>& all) {
  tellStaff(std::accumulate(all.begin(), all.end(), 0, [](int sum, const Patient& p) { return sum + p.visits; }));
}

// case transform-into-inserter: confidentiality
void transformIntoInserter(std::vector<Patient>& all) {
  std::vector<int> doses;
  std::transform(all.begin(), all.end(), std::back_inserter(doses), [](const Patient& p) { return p.dose; });
  tellStaff(doses[0]);
}

// case copy-carries-elements: confidentiality
void copyCarriesElements(Patient& p) {
  std::vector<int> from{p.dose}, to(1);
  std::copy(from.begin(), from.end(), to.begin());
  tellStaff(to[0]);
}

// case copy-leaves-its-source: clean
void copyLeavesItsSource(Patient& p) {
  std::vector<int> from{1}, to{p.dose};
  std::copy(from.begin(), from.end(), to.begin());
  tellStaff(from[0]);
}

// case sorted-by-secret: confidentiality
void sortedBySecret(std::vector<Patient>& all) {
  std::vector<int> ids{0, 1};
  std::sort(ids.begin(), ids.end(), [&](int a, int b) { return all[a].dose < all[b].dose; });
  tellStaff(ids[0]);
}

// case max-returns-either: confidentiality
void maxReturnsEither(Patient& p) { tellStaff(std::max(p.dose, 1)); }

// case max-changes-nothing: clean
void maxChangesNothing(Patient& p) {
  int floor = 1;
  tellDoctors(std::max(p.dose, floor));
  tellStaff(floor);
}
