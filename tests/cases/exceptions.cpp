// Exceptions as control flow and as carriers of values.
#include <optional>
#include <stdexcept>
#include <vector>

#include "prelude.h"

struct Refused {};
struct Missing {};

// case throw-is-an-early-exit: abort-channel
void throwIsAnEarlyExit(Patient& p) {
  if (p.hasHiv) throw Refused{};
  p.visits++;
}

// case callee-throws: abort-channel
static void refuse(Patient& p) {
  if (p.hasHiv) throw Refused{};
}
void calleeThrows(Patient& p) {
  refuse(p);
  p.visits++;
}

// case callee-throws-on-its-argument: abort-channel
static void require(bool condition) {
  if (!condition) throw Refused{};
}
void calleeThrowsOnItsArgument(Patient& p) {
  require(p.hasHiv);
  p.visits++;
}

// case callee-throws-on-a-public-argument: clean
void calleeThrowsOnAPublicArgument(Patient& p, int id) {
  require(id > 0);
  p.visits++;
  require(p.hasHiv);
}

// case callee-always-throws: abort-channel
[[noreturn]] static void fail() { throw Refused{}; }
void calleeAlwaysThrows(Patient& p) {
  if (p.hasHiv) fail();
  p.visits++;
}

// case handler-runs-under-secret: abort-channel
void handlerRunsUnderSecret(Patient& p) {
  try {
    if (p.hasHiv) throw Refused{};
  } catch (const Refused&) {
    p.visits++;
  }
}

// case after-the-handler: clean
void afterTheHandler(Patient& p) {
  try {
    if (p.hasHiv) throw Refused{};
  } catch (const Refused&) {
    p.dose++;
  }
  p.visits++;
}

// case before-the-throw: clean
void beforeTheThrow(Patient& p) {
  try {
    p.visits++;
    if (p.hasHiv) throw Refused{};
  } catch (...) {
  }
}

// case handler-of-another-type: abort-channel
void handlerOfAnotherType(Patient& p) {
  try {
    if (p.hasHiv) throw Refused{};
  } catch (const Missing&) {
  }
  p.visits++;
}

// case unmatched-handler-never-runs: clean
void unmatchedHandlerNeverRuns(Patient& p) {
  try {
    if (p.hasHiv) throw Refused{};
  } catch (const Missing&) {
    p.visits++;
  }
}

// case handler-of-a-base: clean
void handlerOfABase(Patient& p) {
  try {
    if (p.hasHiv) throw std::out_of_range("dose");
  } catch (const std::exception&) {
  }
  p.visits++;
}

// case handler-of-a-derived-type: abort-channel
void handlerOfADerivedType(Patient& p) {
  try {
    if (p.hasHiv) throw std::logic_error("dose");
  } catch (const std::out_of_range&) {
  }
  p.visits++;
}

// case first-matching-handler-wins: clean
void firstMatchingHandlerWins(Patient& p) {
  try {
    if (p.hasHiv) throw Refused{};
  } catch (const Refused&) {
  } catch (...) {
    p.visits++;
  }
}

// case rethrow: abort-channel
void rethrow(Patient& p) {
  try {
    if (p.hasHiv) throw Refused{};
  } catch (...) {
    throw;
  }
  p.visits++;
}

// case rethrow-caught-outside: clean
void rethrowCaughtOutside(Patient& p) {
  try {
    try {
      if (p.hasHiv) throw Refused{};
    } catch (...) {
      throw;
    }
  } catch (const Refused&) {
  }
  p.visits++;
}

// case translated-exception: abort-channel
void translatedException(Patient& p) {
  try {
    if (p.hasHiv) throw Refused{};
  } catch (const Refused&) {
    throw Missing{};
  } catch (const Missing&) {
  }
  p.visits++;
}

// case callee-catches-its-own: clean
static void attempt(Patient& p) try {
  if (p.hasHiv) throw Refused{};
} catch (const Refused&) {
}
void calleeCatchesItsOwn(Patient& p) {
  attempt(p);
  p.visits++;
}

// case thrown-value: confidentiality
void thrownValue(Patient& p) {
  try {
    throw p.dose;
  } catch (int dose) {
    tellStaff(dose);
  }
}

// case thrown-message: confidentiality
static void complain(Patient& p) { throw std::runtime_error(std::to_string(p.dose)); }
void thrownMessage(Patient& p) {
  try {
    complain(p);
  } catch (const std::exception& e) {
    tellStaff(e.what()[0]);
  }
}

// case handler-sees-state-at-the-throw: confidentiality
void handlerSeesStateAtTheThrow(Patient& p, bool bad) {
  int value = p.dose;
  try {
    if (bad) throw Refused{};
    value = 0;
  } catch (const Refused&) {
  }
  tellStaff(value);
}

// case out-parameter-written-before-throw: confidentiality
static void fillAndThrow(Patient& p, int& out) {
  out = p.dose;
  throw Refused{};
}
void outParameterWrittenBeforeThrow(Patient& p) {
  int value = 0;
  try {
    fillAndThrow(p, value);
  } catch (...) {
  }
  tellStaff(value);
}

// case noexcept-ends-the-program: clean
static void insist(Patient& p) noexcept { require(p.hasHiv); }
void noexceptEndsTheProgram(Patient& p) {
  insist(p);
  p.visits++;
}

// case unwinding-runs-destructors: confidentiality
struct Alarm {
  bool armed = true;
  ~Alarm() {
    if (armed) tellStaff(1);
  }
};
void unwindingRunsDestructors(Patient& p) {
  Alarm alarm;
  if (p.hasHiv) throw Refused{};
  alarm.armed = false;
}

// case destructor-runs-either-way: clean
struct Bell {
  ~Bell() { tellStaff(1); }
};
void destructorRunsEitherWay(Patient& p) {
  Bell bell;
  if (p.hasHiv) throw Refused{};
}

// case handler-follows-a-later-stage: stage-order
SLUICE_TRANSACTION void handlerFollowsALaterStage(Patient& p, bool bad) {
  try {
    p.dose++;
    if (bad) throw Refused{};
  } catch (const Refused&) {
    p.visits++;
  }
}

// case constructor-throws: abort-channel
struct Checked {
  explicit Checked(int dose) {
    if (dose > 9) throw Refused{};
  }
};
void constructorThrows(Patient& p) {
  Checked checked(p.dose);
  p.visits++;
}

// case bodiless-call-throws-inside-try: confidentiality
void validate(int value);
void bodilessCallThrowsInsideTry(Patient& p) {
  try {
    validate(p.dose);
  } catch (...) {
    tellStaff(1);
  }
}

// case bodiless-call-outside-try: clean
void bodilessCallOutsideTry(Patient& p) {
  validate(p.dose);
  p.visits++;
}

// case bodiless-noexcept-call: clean
void note(int value) noexcept;
void bodilessNoexceptCall(Patient& p) {
  try {
    note(p.dose);
    p.visits++;
  } catch (...) {
    tellStaff(1);
  }
}

// case bodiless-call-under-callers-try: confidentiality
static void validateDose(Patient& p) { validate(p.dose); }
void bodilessCallUnderCallersTry(Patient& p) {
  try {
    validateDose(p);
  } catch (const std::exception&) {
    tellStaff(1);
  }
}

// case outputs-do-not-throw: clean
void outputsDoNotThrow(Patient& p) {
  try {
    tellDoctors(p.dose);
    p.visits++;
  } catch (...) {
    tellStaff(1);
  }
}

// case at-throws-on-its-index: abort-channel
void atThrowsOnItsIndex(Patient& p, const std::vector<int>& table) {
  tellDoctors(table.at(p.dose));
  p.visits++;
}

// case subscript-does-not-throw: clean
void subscriptDoesNotThrow(Patient& p, const std::vector<int>& table) {
  tellDoctors(table[p.dose]);
  p.visits++;
}

// case stoi-throws-on-its-text: confidentiality
void stoiThrowsOnItsText(const std::string& text SLUICE_READERS(Doctors)) {
  tellDoctors(std::stoi(text));
  tellStaff(1);
}

// case optional-value-throws: abort-channel
void optionalValueThrows(Patient& p) {
  std::optional<int> dose;
  if (p.hasHiv) dose = 1;
  tellDoctors(dose.value());
  p.visits++;
}

// case value-or-does-not-throw: clean
void valueOrDoesNotThrow(Patient& p) {
  std::optional<int> dose;
  if (p.hasHiv) dose = 1;
  tellDoctors(dose.value_or(0));
  p.visits++;
}

// case allocation-failure-is-ignored: clean
SLUICE_TRANSACTION void allocationFailureIsIgnored(Patient& p) {
  p.visits++;
  std::vector<int> pills(p.dose);
  delete[] new int[p.dose];
}
