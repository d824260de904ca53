// Strings, streams, smart pointers and the vocabulary types.
#include <atomic>
#include <cstdio>
#include <memory>
#include <mutex>
#include <optional>
#include <sstream>
#include <string_view>
#include <tuple>
#include <variant>

#include "prelude.h"

// case concatenation: confidentiality
void concatenation(Patient& p) { p.address = "dose " + std::to_string(p.dose); }

// case append-leaves-its-argument: clean
void appendLeavesItsArgument(Patient& p) {
  std::string text = std::to_string(p.dose), unit = "mg";
  text.append(unit);
  tellStaff(unit.size());
}

// case reassigned-string: clean
void reassignedString(Patient& p) {
  std::string text = std::to_string(p.dose);
  text = "none";
  p.address = text;
}

// case string-accessors-change-nothing: clean
void stringAccessorsChangeNothing(Patient& p) {
  std::string text = "abc";
  if (p.hasHiv) tellDoctors(text[0] + text.size() + text.find('b') + *text.begin());
  p.address = text;
}

// case string-comparison-is-an-access: abort-channel
bool stringComparisonIsAnAccess(Patient& p) { return p.hasHiv && p.address == "unknown"; }

// case string-accessor-is-no-write: clean
SLUICE_TRANSACTION void stringAccessorIsNoWrite(Patient& p) {
  tellDoctors(p.address[0]);
  if (p.hasHiv) throw 1;
}

// case string-view-sees-later-write: confidentiality
void stringViewSeesLaterWrite(Patient& p) {
  std::string text = "a";
  std::string_view view = text;
  text[0] = p.dose;
  tellStaff(view[0]);
}

// case c-string: confidentiality
void cString(Patient& p) {
  std::string text = std::to_string(p.dose);
  const char* raw = text.c_str();
  tellStaff(*raw);
}

// case snprintf-fills-its-buffer: confidentiality
void snprintfFillsItsBuffer(Patient& p) {
  char text[16];
  std::snprintf(text, sizeof text, "%d", p.dose);
  p.address = text;
}

// case chained-insertion: confidentiality
void chainedInsertion(Patient& p) {
  std::ostringstream out;
  out << "dose " << 1 << p.dose;
  p.address = out.str();
}

// case insertion-is-left-to-right: clean
SLUICE_TRANSACTION void insertionIsLeftToRight(Patient& p) {
  std::ostringstream out;
  out << p.ward << p.address << p.dose;
  tellDoctors(out.str());
}

// case insertion-in-the-wrong-order: stage-order
SLUICE_TRANSACTION void insertionInTheWrongOrder(Patient& p) {
  std::ostringstream out;
  out << p.dose << p.address;
  tellDoctors(out.str());
}

// case extraction: confidentiality
void extraction(Patient& p) {
  std::istringstream in(std::to_string(p.dose));
  int value = 0;
  in >> value;
  tellStaff(value);
}

// case getline: confidentiality
void getline(Patient& p) {
  std::istringstream in(std::to_string(p.dose));
  std::getline(in, p.address);
}

// case streams-stay-apart: clean
void streamsStayApart(Patient& p) {
  std::ostringstream secret, open;
  secret << p.dose;
  open << p.visits;
  p.address = open.str();
}

// case own-insertion-operator: confidentiality
static std::ostream& operator<<(std::ostream& out, const Patient& p) { return out << p.dose; }
void ownInsertionOperator(Patient& p) {
  std::ostringstream out;
  out << p;
  p.address = out.str();
}

// case unique-pointer-value: confidentiality
void uniquePointerValue(Patient& p) {
  auto cell = std::make_unique<int>(p.dose);
  auto moved = std::move(cell);
  tellStaff(*moved);
}

// case shared-pointers-alias: confidentiality
void sharedPointersAlias(Patient& p) {
  auto first = std::make_shared<int>(0);
  auto second = first;
  *second = p.dose;
  tellStaff(*first);
}

// case shared-pointers-stay-apart: clean
void sharedPointersStayApart(Patient& p) {
  auto secret = std::make_shared<int>(p.dose);
  auto open = std::make_shared<int>(0);
  tellStaff(*open);
}

// case local-unique-pointer-owns-its-record: clean
SLUICE_TRANSACTION int localUniquePointerOwnsItsRecord() {
  auto draft = std::make_unique<Patient>();
  return draft->hasHiv ? draft->visits : 0;
}

// case by-value-shared-pointer-owns-nothing: abort-channel
int byValueSharedPointerOwnsNothing(std::shared_ptr<Patient> p) { return p->hasHiv ? p->visits : 0; }

// case unique-pointer-by-reference: abort-channel
int uniquePointerByReference(const std::unique_ptr<Patient>& p) { return (*p).hasHiv ? p.get()->visits : 0; }

// case weak-pointer: stage-order
SLUICE_TRANSACTION void weakPointer(const std::weak_ptr<Patient>& weak) {
  if (auto p = weak.lock()) {
    p->dose++;
    p->visits++;
  }
}

// case dereference-changes-nothing: clean
void dereferenceChangesNothing(std::shared_ptr<Patient>& p) {
  if (p->hasHiv) p->dose++;
  if (p) p->visits++;
}

// case make-unique-runs-the-constructor: abort-channel
struct Visit {
  explicit Visit(Patient& p) { p.visits++; }
};
void makeUniqueRunsTheConstructor(Patient& p) {
  if (p.hasHiv) std::make_unique<Visit>(p);
}

// case unique-pointer-runs-the-destructor: stage-order
struct Stay {
  explicit Stay(Patient& p) : patient(p) {}
  ~Stay() { patient.visits++; }
  Patient& patient;
};
SLUICE_TRANSACTION void uniquePointerRunsTheDestructor(Patient& p) {
  auto stay = std::make_unique<Stay>(p);
  p.dose++;
}

// case optional-engaged-by-secret: abort-channel
static std::optional<int> positiveDose(Patient& p) {
  if (p.hasHiv) return 1;
  return std::nullopt;
}
void optionalEngagedBySecret(Patient& p) {
  if (positiveDose(p)) p.visits++;
}

// case optional-record: clean
void optionalRecord(std::optional<Patient>& p) {
  if (p && p->hasHiv) p->dose++;
  if (p.has_value()) p->visits++;
}

// case variant-index: confidentiality
void variantIndex(Patient& p) {
  std::variant<int, char> value = 1;
  if (p.hasHiv) value = 'x';
  tellStaff(value.index());
}

// case variant-visit: confidentiality
void variantVisit(Patient& p) {
  std::variant<int, char> value = p.dose;
  std::visit([](auto held) { tellStaff(held); }, value);
}

// case pair-members-stay-apart: clean
void pairMembersStayApart(Patient& p) {
  auto both = std::make_pair(p.visits, p.dose);
  tellStaff(both.first);
}

// case pair-member: confidentiality
void pairMember(Patient& p) {
  std::pair<int, int> both(p.visits, p.dose);
  tellStaff(both.second);
}

// case tuple-elements-stay-apart: clean
void tupleElementsStayApart(Patient& p) {
  auto [visits, dose] = std::make_tuple(p.visits, p.dose);
  tellStaff(visits);
}

// case tuple-get: confidentiality
void tupleGet(Patient& p) {
  std::tuple<int, int> both{p.visits, p.dose};
  tellStaff(std::get<1>(both));
}

// case tie-assigns: confidentiality
void tieAssigns(Patient& p) {
  int visits, dose;
  std::tie(visits, dose) = std::make_pair(1, p.dose);
  tellStaff(dose);
}

// case swap-moves-the-secret: confidentiality
void swapMovesTheSecret(Patient& p) {
  int secret = p.dose, open = 0;
  std::swap(secret, open);
  tellStaff(open);
}

// case swap-of-like-fields: clean
SLUICE_TRANSACTION void swapOfLikeFields(Patient& a, Patient& b) {
  std::swap(a.visits, b.visits);
  std::swap(a.dose, b.dose);
}

// case move-is-no-access: clean
SLUICE_TRANSACTION void moveIsNoAccess(Patient& p) {
  int&& dose = std::move(p.dose);
  p.visits++;
  tellDoctors(dose);
}

// case atomic-field: abort-channel
struct Gauge {
  std::atomic<int> waiting SLUICE_READERS(Staff);
};
int atomicField(Patient& p, Gauge& gauge) { return p.hasHiv ? gauge.waiting.load() : 0; }

// case lock-guard: clean
SLUICE_TRANSACTION void lockGuard(Patient& p, std::mutex& mutex) {
  std::lock_guard<std::mutex> lock(mutex);
  p.visits++;
  if (p.hasHiv) p.dose++;
}
