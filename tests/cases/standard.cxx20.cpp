// What C++20 adds.
#include <algorithm>
#include <compare>
#include <coroutine>
#include <span>
#include <vector>

#include "prelude.h"

// case designated-initialiser: confidentiality
struct Reading {
  int visits = 0, dose = 0;
  auto operator<=>(const Reading&) const = default;
};
void designatedInitialiser(Patient& p) {
  Reading reading{.dose = p.dose};
  tellStaff(reading.dose);
}

// case designated-initialiser-other-field: clean
void designatedInitialiserOtherField(Patient& p) {
  Reading reading{.dose = p.dose};
  tellStaff(reading.visits);
}

// case three-way-comparison: confidentiality
void threeWayComparison(Patient& p) { tellStaff((p.dose <=> 3) < 0); }

// case rewritten-comparison: confidentiality
void rewrittenComparison(Patient& p) { tellStaff(Reading{1, p.dose} < Reading{1, 2}); }

// case defaulted-equality-is-an-access: abort-channel
struct Contact {
  int phone SLUICE_READERS(Staff);
  bool operator==(const Contact&) const = default;
};
bool defaultedEqualityIsAnAccess(Patient& p, Contact& a, Contact& b) { return p.hasHiv && a != b; }

// case constrained-template: abort-channel
template <class T>
concept Visited = requires(T t) {
  t.visits++;
};
static int peek(Visited auto& r) { return r.hasHiv ? r.visits : 0; }
int constrainedTemplate(Patient& p) { return peek(p); }

// case requires-is-unevaluated: clean
static bool countable(auto& r) {
  return r.hasHiv && requires { r.visits++; };
}
bool requiresIsUnevaluated(Patient& p) { return countable(p); }

// case template-lambda: confidentiality
void templateLambda(Patient& p) {
  auto same = []<class T>(T value) { return value; };
  tellStaff(same(p.dose));
}

// case range-for-with-initialiser: clean
SLUICE_TRANSACTION void rangeForWithInitialiser(std::vector<Patient>& all, Patient& first) {
  for (int visits = first.visits; Patient & p : all) p.dose = visits;
}

// case likely-branch: abort-channel
void likelyBranch(Patient& p) {
  if (p.hasHiv) [[unlikely]] {
    p.visits++;
  }
}

// case span-owns-nothing: stage-order
SLUICE_TRANSACTION void spanOwnsNothing(std::span<Patient> all) {
  for (Patient& p : all) {
    p.visits++;
    p.dose++;
  }
}

// case span-per-stage: clean
SLUICE_TRANSACTION void spanPerStage(std::span<Patient> all) {
  for (Patient& p : all) p.visits++;
  for (Patient& p : all) p.dose++;
}

// case ranges-for-each: stage-order
SLUICE_TRANSACTION void rangesForEach(std::vector<Patient>& all) {
  std::ranges::for_each(all, [](Patient& p) {
    p.visits++;
    p.dose++;
  });
}

// case ranges-count-if: confidentiality
void rangesCountIf(std::vector<Patient>& all) {
  tellStaff(std::ranges::count_if(all, [](const Patient& p) { return p.hasHiv; }));
}

// case ranges-count-if-open-field: clean
void rangesCountIfOpenField(std::vector<Patient>& all) {
  tellStaff(std::ranges::count_if(all, [](const Patient& p) { return p.visits > 0; }));
}

// case erase-if: confidentiality
void eraseIf(Patient& p) {
  std::vector<int> ids{1, 2};
  std::erase_if(ids, [&](int id) { return id == p.dose; });
  tellStaff(ids.size());
}

// case coroutine-without-labels: clean
struct Task {
  struct promise_type {
    Task get_return_object() { return {}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
};
Task coroutineWithoutLabels(int& count) {
  co_await std::suspend_always{};
  ++count;
}

// case coroutine-with-a-leak: abort-channel|incomplete
Task coroutineWithALeak(Patient& p) {
  co_await std::suspend_always{};
  if (p.hasHiv) p.visits++;
}
