// Ranges and coroutines.
#include <algorithm>
#include <coroutine>
#include <ranges>
#include <span>
#include <vector>

#include "prelude.h"

// case ranges-for-each: stage-order
SLUICE_TRANSACTION void rangesForEach(std::vector<Patient>& all) {
  std::ranges::for_each(all, [](Patient& p) {
    p.visits++;
    p.dose++;
  });
}

// case ranges-any-of: abort-channel
int rangesAnyOf(std::vector<Patient>& all) { return std::ranges::any_of(all, &Patient::hasHiv) ? all[0].visits : 0; }

// case ranges-count-clean: clean
void rangesCountClean(std::vector<Patient>& all) {
  tellStaff(std::ranges::count_if(all, [](const Patient& p) { return p.visits > 2; }));
}

// case ranges-find-projection: clean
void rangesFindProjection(std::vector<Patient>& all) {
  auto it = std::ranges::find(all, 3, &Patient::ward);
  if (it != all.end()) tellStaff(it->visits);
}

// case erase-if: confidentiality
void eraseIf(Patient& p, std::vector<int> v) {
  std::erase_if(v, [&](int x) { return x == p.dose; });
  tellStaff(v.size());
}
struct Task {
  struct promise_type {
    Task get_return_object() { return {}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
};

// case coroutine-leak: abort-channel|incomplete
Task coroutineLeak(Patient& p) {
  if (p.hasHiv) p.visits++;
  co_return;
}

// case coroutine-no-labels: clean
Task coroutineNoLabels(int x) {
  co_await std::suspend_never{};
  if (x) co_return;
}

// case coroutine-global: incomplete|abort-channel
Patient current;
Task coroutineGlobal() {
  co_await std::suspend_always{};
  current.visits++;
}

// case coroutine-promise-output: confidentiality|incomplete
struct Result {
  struct promise_type {
    Result get_return_object() { return {}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_value(int v) { tellStaff(v); }
    void unhandled_exception() {}
  };
};
Result coroutinePromiseOutput(Patient& p) { co_return p.dose; }

// case coroutine-yield: confidentiality|incomplete
struct Generator {
  struct promise_type {
    Generator get_return_object() { return {}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() {}
    std::suspend_always yield_value(int v) {
      tellStaff(v);
      return {};
    }
    void unhandled_exception() {}
  };
};
Generator coroutineYield() { co_yield current.dose; }

// case span-rows: abort-channel
int spanRows(std::span<Patient> all) { return all[0].hasHiv ? all[1].visits : 0; }

// Clang 14 cannot compile the views of libstdc++ 12, so it gets the loops that they stand for.
#if __clang_major__ >= 16
#define WHERE(range, row, test) for (Patient & row : range | std::views::filter([](Patient& row) { return test; }))
#else
#define WHERE(range, row, test) \
  for (Patient & row : range)   \
    if (test)
#endif

// case view-filtered-by-a-secret: abort-channel
void viewFilteredByASecret(std::vector<Patient>& all) { WHERE(all, p, p.hasHiv) p.visits++; }

// case view-filtered-by-shared-data: clean
void viewFilteredBySharedData(std::vector<Patient>& all) { WHERE(all, p, p.visits > 0) tellStaff(p.visits); }
