// Lambdas, function objects, function pointers, templates and virtual calls.
#include <functional>
#include <memory>
#include <utility>

#include "prelude.h"

// case lambda-made-under-secret-never-called: clean
void lambdaMadeUnderSecretNeverCalled(Patient& p) {
  if (p.hasHiv) {
    auto bump = [&] { p.visits++; };
    (void)bump;
  }
}

// case lambda-runs-where-called: clean
SLUICE_TRANSACTION void lambdaRunsWhereCalled(Patient& p) {
  auto treat = [&] { p.dose++; };
  p.visits++;
  treat();
}

// case capture-by-value-is-early: clean
void captureByValueIsEarly(Patient& p) {
  int value = 0;
  auto show = [value] { tellStaff(value); };
  value = p.dose;
  show();
}

// case capture-by-reference-is-late: confidentiality
void captureByReferenceIsLate(Patient& p) {
  int value = 0;
  auto show = [&value] { tellStaff(value); };
  value = p.dose;
  show();
}

// case init-capture-reads-at-once: clean
SLUICE_TRANSACTION void initCaptureReadsAtOnce(Patient& p) {
  auto show = [visits = p.visits] { tellDoctors(visits); };
  if (p.hasHiv) show();
}

// case reference-init-capture: abort-channel
void referenceInitCapture(Patient& p) {
  auto show = [&visits = p.visits] { tellDoctors(visits); };
  if (p.hasHiv) show();
}

// case mutable-lambda-keeps-state: confidentiality
void mutableLambdaKeepsState(Patient& p) {
  auto next = [n = 0]() mutable { return ++n; };
  if (p.hasHiv) next();
  tellStaff(next());
}

// case mutable-lambda-changes-its-copy: clean
void mutableLambdaChangesItsCopy(Patient& p) {
  int n = 0;
  auto add = [n](int more) mutable { n += more; };
  add(p.dose);
  tellStaff(n);
}

// case generic-lambda: abort-channel
int genericLambda(Patient& p) {
  auto peek = [](auto& r) { return r.hasHiv ? r.visits : 0; };
  return peek(p);
}

// case generic-lambda-per-call: clean
void genericLambdaPerCall(Patient& p) {
  auto same = [](auto x) { return x; };
  tellDoctors(same(p.dose));
  tellStaff(same(p.visits));
}

// case return-leaves-only-the-lambda: clean
void returnLeavesOnlyTheLambda(Patient& p) {
  [&] {
    if (!p.hasHiv) return;
    p.dose++;
  }();
  p.visits++;
}

// case nested-lambda: confidentiality
void nestedLambda(Patient& p) {
  int value = 0;
  [&] { [&] { value = p.dose; }(); }();
  tellStaff(value);
}

// case captured-this: abort-channel
struct Ward {
  Patient* patient;
  void visit() {
    auto bump = [this] { patient->visits++; };
    if (patient->hasHiv) bump();
  }
};

// case returned-lambda: confidentiality
static auto constant(int value) {
  return [value] { return value; };
}
void returnedLambda(Patient& p) { tellStaff(constant(p.dose)()); }

// case higher-order-template: abort-channel
template <class Action>
void when(bool condition, Action action) {
  if (condition) action();
}
void higherOrderTemplate(Patient& p) {
  when(p.hasHiv, [&] { p.visits++; });
}

// case higher-order-function-per-call: clean
static void onlyIf(bool condition, const std::function<void()>& action) {
  if (condition) action();
}
void higherOrderFunctionPerCall(Patient& p) {
  onlyIf(p.hasHiv, [&] { p.dose++; });
  onlyIf(p.ward > 0, [&] { p.visits++; });
}

// case secret-chooses-function: abort-channel
void secretChoosesFunction(Patient& p) {
  std::function<void()> action = [] {};
  if (p.hasHiv) action = [&] { p.visits++; };
  action();
}

// case function-in-a-field: abort-channel
struct Hooks {
  std::function<void(Patient&)> onPositive;
};
void functionInAField(Patient& p) {
  Hooks hooks;
  hooks.onPositive = [](Patient& q) { q.visits++; };
  if (p.hasHiv) hooks.onPositive(p);
}

// case function-result: confidentiality
void functionResult(Patient& p) {
  std::function<int(int)> twice = [](int n) { return 2 * n; };
  tellStaff(twice(p.dose));
}

// case function-ignores-its-argument: clean
void functionIgnoresItsArgument(Patient& p) {
  std::function<int(int)> zero = [](int) { return 0; };
  tellStaff(zero(p.dose));
}

// case function-pointer: abort-channel !incomplete
static void checkIn(Patient& p) { p.visits++; }
void functionPointer(Patient& p) {
  void (*action)(Patient&) = checkIn;
  if (p.hasHiv) action(p);
}

// case function-pointer-resolved: clean
static void treat(Patient& p) { p.dose++; }
SLUICE_TRANSACTION void functionPointerResolved(Patient& p) {
  auto* action = &treat;
  if (p.hasHiv) action(p);
}

// case lambda-as-function-pointer: abort-channel
void lambdaAsFunctionPointer(Patient& p) {
  void (*action)(Patient&) = [](Patient& q) { q.visits++; };
  if (p.hasHiv) action(p);
}

// case pointer-to-output: confidentiality
void pointerToOutput(Patient& p) {
  void (*tell)(int) = tellStaff;
  tell(p.dose);
}

// case member-function-pointer: abort-channel
struct Desk {
  void admit(Patient& p) { p.visits++; }
};
void memberFunctionPointer(Patient& p, Desk& desk) {
  auto action = &Desk::admit;
  if (p.hasHiv) (desk.*action)(p);
}

// case invoke: abort-channel
void invoke(Patient& p) {
  if (p.hasHiv) std::invoke([](Patient& q) { q.visits++; }, p);
}

// case bind: abort-channel
static void countVisit(Patient* p) { p->visits++; }
void bind(Patient& p) {
  auto action = std::bind(countVisit, &p);
  if (p.hasHiv) action();
}

// case reference-wrapper: confidentiality
void referenceWrapper(Patient& p) {
  int value = 0;
  auto alias = std::ref(value);
  alias.get() = p.dose;
  tellStaff(value);
}

// case default-argument: abort-channel
int queueLength SLUICE_READERS(Staff);
static void report(int length = queueLength) { tellDoctors(length); }
void defaultArgument(Patient& p) {
  if (p.hasHiv) report();
}

// case unused-argument: clean
static int first(int a, int) { return a; }
void unusedArgument(Patient& p) { tellStaff(first(1, p.dose)); }

// case mutual-recursion: confidentiality
static bool odd(int n);
static bool even(int n) { return n == 0 || odd(n - 1); }
static bool odd(int n) { return n != 0 && even(n - 1); }
void mutualRecursion(Patient& p) { tellStaff(even(p.dose)); }

// case recursion-rotates-arguments: confidentiality
static int rotate(int a, int b, int c, int n) { return n == 0 ? a : rotate(b, c, a, n - 1); }
void recursionRotatesArguments(Patient& p, int n) { tellStaff(rotate(0, 0, p.dose, n)); }

// case recursion-per-call: clean
static int factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }
void recursionPerCall(Patient& p) {
  tellDoctors(factorial(p.dose));
  tellStaff(factorial(p.visits));
}

// case fold-expression: confidentiality
template <class... Values>
int total(Values&&... values) {
  return (std::forward<Values>(values) + ...);
}
void foldExpression(Patient& p) { tellStaff(total(1, p.dose, 3)); }

// case template-never-instantiated: clean
template <class Record>
int unused(Record& r) {
  return r.hasHiv ? r.visits : 0;
}

// case static-polymorphism: abort-channel
template <class Derived>
struct Step {
  void run(Patient& p) {
    if (p.hasHiv) static_cast<Derived*>(this)->apply(p);
  }
};
struct CountStep : Step<CountStep> {
  void apply(Patient& p) { p.visits++; }
};
void staticPolymorphism(Patient& p) { CountStep().run(p); }

// case virtual-call-on-known-object: abort-channel
struct Task {
  virtual void run(Patient&) {}
  virtual ~Task() = default;
};
struct VisitTask : Task {
  void run(Patient& p) override { p.visits++; }
};
void virtualCallOnKnownObject(Patient& p) {
  VisitTask task;
  Task& base = task;
  if (p.hasHiv) base.run(p);
}

// case qualified-call-is-not-virtual: clean
void qualifiedCallIsNotVirtual(Patient& p, Task& task) {
  if (p.hasHiv) task.Task::run(p);
}

// case final-class: clean
struct DoseTask final : Task {
  void run(Patient& p) override { p.dose++; }
};
void finalClass(Patient& p, DoseTask& task) {
  if (p.hasHiv) task.run(p);
}

// case secret-chooses-override: confidentiality
struct Shape {
  virtual int sides() const { return 0; }
};
struct Square : Shape {
  int sides() const override { return 4; }
};
void secretChoosesOverride(Patient& p) {
  Shape circle;
  Square square;
  const Shape* shape = p.hasHiv ? &square : &circle;
  tellStaff(shape->sides());
}

// case virtual-call-through-owner: abort-channel
struct Job {
  virtual void run(Patient&) = 0;
  virtual ~Job() = default;
};
struct VisitJob : Job {
  void run(Patient& p) override { p.visits++; }
};
void virtualCallThroughOwner(Patient& p) {
  std::unique_ptr<Job> job = std::make_unique<VisitJob>();
  if (p.hasHiv) job->run(p);
}
