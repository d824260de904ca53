// Runs each program of a compiled batch in pairs of worlds that differ only in secrets, and prints a line of JSON on
// what its observers saw. For a batch of one it first prints the two views that differ, if any.
#include <dlfcn.h>

#include <iostream>
#include <random>

#include "program.h"
#include "support/backend.h"
#include "support/scheduler.h"

namespace sluice::differential {
namespace {

using testing_support::Scheduler;

enum Level { kAnyone, kStaff, kDoctors };
constexpr int kKeys = 4;
constexpr int kValues = 8;
constexpr int kObserverTransactions = 3;
constexpr int kSecretTransactions = 8;

Level level_of(const TableSchema& table) {
  if (table.name == "notices") return kAnyone;
  return table.name == "wards" || table.name == "visits" ? kStaff : kDoctors;
}

/// Calls `action(table, level)` in stage order.
template <class Action>
void for_each_table(const Clinic& clinic, Action action) {
  action(clinic.notices, kAnyone);
  action(clinic.wards, kStaff);
  action(clinic.visits, kStaff);
  action(clinic.doses, kDoctors);
  action(clinic.tests, kDoctors);
}

struct Trace {
  std::vector<std::string> view;
  std::vector<int> hidden_outputs;
  bool out_of_order = false;
};

/// One run. What the observer may know comes from `seed`, and all else from `secret`.
class World {
 public:
  World(Level observer, std::uint32_t seed, std::uint32_t secret)
      : observer_(observer),
        open_(seed),
        secret_(secret),
        scheduler_(seed),
        clinic_(scheduler_.attach(testing_support::memory_backend().fresh(1 + draw(kAnyone, 2)))) {
    scheduler_.observe([=](const TableSchema& table, std::string_view) { return level_of(table) <= observer; }, secret);
  }

  Trace run(Program program) {
    fill_tables();
    const std::array<int, 3> inputs{draw(kAnyone, kValues), draw(kStaff, kValues), draw(kDoctors, kValues)};
    scheduler_.spawn([&] { run_program(program, inputs); });
    scheduler_.spawn([&] { probe(); });
    if (draw(kDoctors, 3) != 0) scheduler_.spawn_secret([&] { disturb(); });
    if (!scheduler_.run()) throw std::runtime_error("deadlock");
    trace_.view = scheduler_.view();
    return trace_;
  }

  static void output(Level readers, int value) {
    if (readers > running->observer_) return running->trace_.hidden_outputs.push_back(value);
    running->scheduler_.note("shows " + std::to_string(value) + " at level " + std::to_string(readers));
  }

 private:
  int draw(Level level, int bound) { return static_cast<int>((level <= observer_ ? open_ : secret_)() % bound); }

  void fill_tables() {
    clinic_.db.transact([&](Transaction& tx) {
      for_each_table(clinic_, [&](const auto& table, Level level) {
        for (int key = 0; key < kKeys; ++key) {
          if (draw(level, 3) != 0) table.put(tx, key, draw(level, kValues));
        }
      });
    });
  }

  /// The caller may know everything, so how the program ends is no part of the view.
  void run_program(Program program, const std::array<int, 3>& inputs) {
    running = this;
    try {
      program(clinic_, inputs[kAnyone], inputs[kStaff], inputs[kDoctors]);
    } catch (const StageOrderError&) {
      trace_.out_of_order = true;
    } catch (const ReplayError&) {  // NOLINT(bugprone-empty-catch): the observer sees the rollback, if it matters.
    }
    ended_ = true;
  }

  /// The observer updates rows of the tables that it may use, and so conflicts with the program.
  void probe() {
    for (int i = 0; i < kObserverTransactions; ++i) {
      const int key = draw(kAnyone, kKeys);
      clinic_.db.transact([&](Transaction& tx) {
        for_each_table(clinic_, [&](const auto& table, Level level) {
          if (level <= observer_) testing_support::add(tx, table, key, 1);
        });
      });
    }
  }

  /// Someone else rewrites the secrets meanwhile, so that the program's hidden stages are retried.
  void disturb() {
    for (int i = 0; i < kSecretTransactions && !ended_; ++i) {
      const int value = draw(kDoctors, kValues);
      clinic_.db.transact([&](Transaction& tx) {
        for_each_table(clinic_, [&](const auto& table, Level level) {
          for (int key = value % 2; key < kKeys && level > observer_; key += 2) table.put(tx, key, value);
        });
      });
    }
  }

  static inline World* running = nullptr;

  const Level observer_;
  std::mt19937 open_;
  std::mt19937 secret_;
  Scheduler scheduler_;
  const Clinic clinic_;
  Trace trace_;
  bool ended_ = false;
};

bool has_conflict(const Trace& trace) {
  return std::any_of(trace.view.begin(), trace.view.end(),
                     [](const std::string& line) { return line.find(" conflict") != std::string::npos; });
}

void print_view(const Trace& trace) {
  std::cout << "view:\n";
  for (const std::string& line : trace.view) std::cout << "  " << line << '\n';
}

void examine(Program program, std::uint32_t number, int pairs, bool explain) {
  std::mt19937 seeds(number);
  bool leaked = false;
  bool out_of_order = false;
  bool used_secrets = false;
  bool conflicted = false;
  for (int pair = 0; pair < pairs && !leaked; ++pair) {
    const Level observer = pair % 2 == 0 ? kStaff : kAnyone;
    const auto seed = static_cast<std::uint32_t>(seeds());
    const Trace one = World(observer, seed, seeds()).run(program);
    const Trace other = World(observer, seed, seeds()).run(program);
    leaked = one.view != other.view;
    out_of_order = out_of_order || one.out_of_order || other.out_of_order;
    used_secrets = used_secrets || one.hidden_outputs != other.hidden_outputs;
    conflicted = conflicted || has_conflict(one);
    if (!leaked || !explain) continue;
    print_view(one);
    print_view(other);
  }
  std::cout << std::boolalpha << R"({"leaked": )" << leaked << R"(, "out_of_order": )" << out_of_order
            << R"(, "used_secrets": )" << used_secrets << R"(, "conflicted": )" << conflicted << "}\n"
            << std::flush;
}

}  // namespace

void show_anyone(int value) { World::output(kAnyone, value); }
void show_staff(int value) { World::output(kStaff, value); }
void show_doctors(int value) { World::output(kDoctors, value); }

void defer_erased(Transaction& tx, std::shared_ptr<void> effect, void (*call)(void*)) {
  tx.on_commit([effect = std::move(effect), call] { call(effect.get()); });
}

std::shared_ptr<void> copy_bytes(const void* object, std::size_t size) {
  return {std::memcpy(operator new(size), object, size), [](void* copy) { operator delete(copy); }};
}

}  // namespace sluice::differential

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() != 3) {
    std::cerr << "usage: sluice-observer BATCH.so FIRST_SEED PAIRS\n";
    return 2;
  }
  void* batch = dlopen(arguments[0].c_str(), RTLD_NOW);
  void* symbol = batch != nullptr ? dlsym(batch, "programs") : nullptr;
  if (symbol == nullptr) {
    std::cerr << dlerror() << '\n';
    return 2;
  }
  const auto* programs = static_cast<const sluice::differential::Program*>(symbol);
  const bool alone = programs[0] != nullptr && programs[1] == nullptr;
  for (auto seed = std::stoul(arguments[1]); *programs != nullptr; ++seed, ++programs) {
    sluice::differential::examine(*programs, seed, std::stoi(arguments[2]), alone);
  }
}
