// What a generated program may use. Its tables and transactions are the runtime's own, with their own annotations.
// Nothing here accesses a table or calls an output, so every finding lies in the program that causes it.
#pragma once

#include <sluice/runtime.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <list>
#include <map>
#include <mutex>
#include <numeric>
#include <set>
#include <sstream>
#include <tuple>
#include <variant>

#include "support/clinic.h"

namespace sluice::differential {

using testing_support::Clinic;
using testing_support::Doctors;
using testing_support::Staff;

/// Takes an input for anyone, one for staff and one for doctors. A batch exports `programs`, which ends with null.
using Program = void (*)(const Clinic&, int, int, int);

void show_anyone(int value) SLUICE_OUTPUT;
void show_staff(int value) SLUICE_OUTPUT SLUICE_READERS(Staff);
void show_doctors(int value) SLUICE_OUTPUT SLUICE_READERS(Doctors);

void defer_erased(Transaction& tx, std::shared_ptr<void> effect, void (*call)(void*));
std::shared_ptr<void> copy_bytes(const void* object, std::size_t size);

/// Transaction::on_commit, without the cost of compiling a std::function for each lambda.
template <class Effect>
void defer(Transaction& tx, Effect effect SLUICE_DEFERRED) {
  static_assert(std::is_trivially_copyable_v<Effect>);
  defer_erased(tx, copy_bytes(&effect, sizeof effect), [](void* copy) { (*static_cast<Effect*>(copy))(); });
}

struct Fault {
  int code;
};
struct Refusal : Fault {};
struct Shortage : Fault {};

struct Record {
  int first;
  int second;
};

struct Link {
  int* target;
  Link* next;
};

class Counter {
 public:
  explicit Counter(int start) : total_(start) {}
  Counter& add(int amount) {
    total_ += amount;
    return *this;
  }
  int& total() { return total_; }
  bool operator<(const Counter& other) const { return total_ < other.total_; }

 private:
  int total_;
};

/// Stores its value when it goes out of scope, unless dismissed.
struct Restore {
  int& target;
  int value;
  bool dismissed = false;
  ~Restore() {
    if (!dismissed) target = value;
  }
};

struct Rule {
  virtual ~Rule() = default;
  virtual void apply(int& target, int value) const { target += value; }
};
struct Overwrite : Rule {
  void apply(int& target, int value) const override { target = value; }
};
struct Ignore : Rule {
  void apply(int& /*target*/, int /*value*/) const override {}
};

inline int first_of(int first, int /*second*/) { return first; }
inline int second_of(int /*first*/, int second) { return second; }
inline int& choose(bool first, int& left, int& right) { return first ? left : right; }
inline void redirect(int** pointer, int* target) { *pointer = target; }
inline int count_down(int left) { return left <= 0 ? 0 : 1 + count_down(left - 1); }
inline int rotate(int turns, int first, int second) { return turns <= 0 ? first : rotate(turns - 1, second, first); }

/// Whether this returns what was in `from` or `value` depends on whether the two references are one.
inline int write_then_read(int& to, const int& from, int value) {
  to = value;
  return from;
}

inline void require(bool condition) {
  if (!condition) throw Refusal{{1}};  // NOLINT(bugprone-std-exception-baseclass)
}

template <class Action>
void repeat(int times, Action action) {
  for (int i = 0; i < times; ++i) action();
}

}  // namespace sluice::differential
