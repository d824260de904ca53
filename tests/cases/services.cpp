// Data-access code in the shapes that services have.
#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <iostream>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <tuple>
#include <vector>

#include "prelude.h"
#include "transactions.h"

struct Logger {
  void info(const std::string&);
  int lines() const;
};

// case logger-in-a-retried-transaction: clean
void loggerInARetriedTransaction(Patient& p, Logger& logger) {
  transact([&] {
    p.visits++;
    logger.info("counted");
    p.dose++;
  });
}

// case logger-counts-the-attempts: confidentiality
void loggerCountsTheAttempts(Patient& p, Logger& logger) {
  transact([&] {
    logger.info("attempt");
    p.dose++;
  });
  tellStaff(logger.lines());
}

// case giving-up-after-attempts: rollback
void givingUp(Patient& p) {
  int attempts = 0;
  transact([&] {
    p.visits++;
    if (++attempts > 3) throw std::runtime_error("busy");
    p.dose++;
  });
}

// case service-with-injected-repository: clean
struct Repository {
  virtual ~Repository() = default;
  virtual std::optional<std::string> address(int id) SLUICE_LOADS SLUICE_READERS(Staff) = 0;
  virtual bool positive(int id) SLUICE_LOADS SLUICE_READERS(Doctors) = 0;
  virtual std::vector<int> ids() SLUICE_LOADS SLUICE_READERS(Staff) = 0;
};
class Reminders {
 public:
  explicit Reminders(std::shared_ptr<Repository> repository) : repository_(std::move(repository)) {}
  void run() {
    Work work;
    std::vector<std::pair<int, std::string>> rows;
    for (int id : repository_->ids()) rows.emplace_back(id, repository_->address(id).value_or(""));
    for (const auto& [id, address] : rows)
      if (repository_->positive(id)) tellDoctors(address);
    work.commit();
    ++runs_;
  }
  void report() { tellStaff(runs_); }

 private:
  std::shared_ptr<Repository> repository_;
  int runs_ = 0;
};

// case service-reads-after-filter: abort-channel stage-order
class LeakyReminders {
 public:
  void run() {
    Work work;
    std::vector<int> ids = repository_->ids();
    ids.erase(std::remove_if(ids.begin(), ids.end(), [this](int id) { return !repository_->positive(id); }), ids.end());
    for (int id : ids) tellDoctors(repository_->address(id).value_or(""));
    work.commit();
  }

 private:
  std::unique_ptr<Repository> repository_;
};

// case two-transactions-on-a-plain-database: clean
void twoPlainTransactions(PlainRecords& records, int id) {
  {
    Work work;
    records.setDose(id, records.dose(id) + 1);
    work.commit();
  }
  Work work;
  records.setVisits(id, records.visits(id) + 1);
  work.commit();
}

// case explicit-rollback-in-a-handler: clean
void rollbackInHandler(Connection& connection, PlainRecords& records, int id) {
  connection.begin();
  try {
    int visits = records.visits(id);
    records.setDose(id, visits);
    connection.commit();
  } catch (...) {
    connection.rollback();
    throw;
  }
}

// case handwritten-retry-loop: clean
void handwrittenRetryLoop(PlainRecords& records, int id) {
  for (int attempt = 0; attempt < 3; ++attempt) {
    try {
      Work work;
      records.setDose(id, records.dose(id) + 1);
      work.commit();
      return;
    } catch (const std::runtime_error&) {
    }
  }
}

// case handwritten-retry-repeats-a-wider-read: abort-channel
void handwrittenRetryRepeats(PlainRecords& records, int id) {
  for (;;) {
    try {
      Work work;
      records.setDose(id, records.visits(id));
      work.commit();
      return;
    } catch (const std::runtime_error&) {
    }
  }
}

// case result-tuple-from-a-transaction: clean
template <class Body>
auto query(Body body SLUICE_TRANSACTION) {
  return body();
}
void resultTuple(Patient& p) {
  auto [visits, dose] = query([&] {
    int seen = p.visits;
    return std::make_tuple(seen, int{p.dose});
  });
  tellStaff(visits);
  tellDoctors(dose);
}

// case stream-shared-by-two-audiences: clean
void streamShared(Patient& p) {
  if (p.hasHiv) std::cout << "positive\n";
  std::cout << p.visits << std::endl;
  tellStaff(p.visits);
}

// case clock-in-a-secret-branch: clean
void clockInBranch(Patient& p) {
  auto start = std::chrono::steady_clock::now();
  if (p.hasHiv) p.dose = static_cast<int>((std::chrono::steady_clock::now() - start).count());
  tellStaff(static_cast<int>(start.time_since_epoch().count()));
}

// case string-argument-of-a-library-call: clean
void stringArgument(Patient& p, std::string prefix) {
  if (p.hasHiv) tellDoctors(prefix + "!" + prefix.substr(1) + prefix.c_str());
  tellStaff(static_cast<int>(prefix.size()));
}

// case lookup-under-secret-changes-nothing: clean
void lookupUnderSecret(Patient& p, std::map<std::string, int>& rates, std::string key) {
  if (p.hasHiv) {
    auto found = rates.find(key);
    if (found != rates.end()) p.dose = found->second + static_cast<int>(key.find('x')) + key.back();
  }
  tellStaff(static_cast<int>(rates.size() + key.size()));
}

// case shared-pointer-copied-under-secret: clean
static void treat(std::shared_ptr<Patient> p) { p->dose++; }
void sharedPointerCopied(std::shared_ptr<Patient> p) {
  if (p->hasHiv) treat(p);
  p->visits++;
}

// case shared-pointer-to-a-function-out-of-sight: clean
void notifyDoctor(const std::shared_ptr<Patient>& p);
void sharedPointerOutOfSight(const std::shared_ptr<Patient>& p) {
  if (p->hasHiv) notifyDoctor(p);
  p->visits++;
}

// case rows-to-a-function-out-of-sight: clean
void review(const std::vector<Patient>& all);
void mark(Patient& p);
void rowsOutOfSight(std::vector<Patient>& all) {
  if (all[0].hasHiv) review(all);
  if (all[0].hasHiv) mark(all[0]);
  all[1].visits++;
}

// case registry-singleton: clean
struct Hospital {
  static Hospital& instance() {
    static Hospital only;
    return only;
  }
  std::map<int, Patient> patients;
  Patient& at(int id) { return patients.find(id)->second; }
};
SLUICE_TRANSACTION void singleton(int id) {
  Hospital::instance().at(id).visits++;
  if (Hospital::instance().at(id).hasHiv) Hospital::instance().at(id).dose++;
}

// case singleton-made-on-the-heap: clean
static Hospital& hospital() {
  static Hospital* only = new Hospital;
  return *only;
}
void heapSingleton(int id) {
  if (hospital().at(id).hasHiv) hospital().at(id).dose++;
  hospital().at(id).visits++;
}

// case enum-outcome-decides-later-write: abort-channel
enum class Outcome { kFine, kRefer };
static Outcome assess(const Patient& p) { return p.dose > 3 ? Outcome::kRefer : Outcome::kFine; }
void enumOutcome(Patient& p) {
  switch (assess(p)) {
    case Outcome::kRefer:
      p.visits++;
      break;
    case Outcome::kFine:
      break;
  }
}

// case exhaustive-switch-in-a-helper: clean
static int weight(Outcome outcome) {
  switch (outcome) {
    case Outcome::kRefer:
      return 2;
    case Outcome::kFine:
      return 1;
  }
  __builtin_unreachable();
}
void exhaustiveSwitch(Patient& p) {
  tellDoctors(weight(assess(p)));
  p.visits++;
}

// case builder-chain: confidentiality
struct Message {
  Message& field(int value);
  int checksum() const;
};
void builderChain(Patient& p) {
  Message message;
  message.field(1).field(p.dose);
  tellStaff(message.checksum());
}

// case transaction-object-passed-down: stage-order
static void prescribe(Work&, StagedRecords& records, int id) { records.setDose(id, 1); }
static void finish(Work& work) { work.commit(); }
void passedDown(StagedRecords& records, int id) {
  Work work;
  prescribe(work, records, id);
  records.setVisits(id, 1);
  finish(work);
}

// case access-after-a-helper-commits: clean
void afterHelperCommits(StagedRecords& records, int id) {
  Work work;
  prescribe(work, records, id);
  finish(work);
  records.setVisits(id, 1);
}

// case guard-on-the-heap: rollback
void guardOnTheHeap(Patient& p) {
  auto work = std::make_unique<Work>();
  p.visits++;
  if (!p.hasHiv) work->commit();
}

// case transaction-body-is-a-named-function: stage-order
Patient current;
static void backwards() {
  current.dose++;
  current.visits++;
}
void namedBody() { retrying(backwards); }

// case transaction-body-in-a-variable: retry-effect
void bodyInAVariable(Patient& p) {
  std::function<void()> body = [&] {
    tellStaff(p.visits);
    p.dose++;
  };
  retrying(body);
}

// case default-argument-reads-a-field: abort-channel
static int visitsOr(int fallback = current.visits) { return fallback; }
int defaultArgument(Patient& p) { return p.hasHiv ? visitsOr() : 0; }

// case nested-transaction-is-not-retried-alone: clean
void nestedIsNotRetriedAlone(Patient& p) {
  transact([&] {
    int steps = 0;
    transact([&] {
      ++steps;
      p.visits = steps;
      p.dose = steps;
    });
  });
}

// case output-with-a-body-does-not-throw: clean
void writeToPager(int);
SLUICE_OUTPUT SLUICE_READERS(Doctors) static void page(int dose) { writeToPager(dose); }
SLUICE_TRANSACTION void outputWithABody(Patient& p) {
  p.visits++;
  page(p.dose);
}

// case errno-after-parsing-a-secret: confidentiality
void errnoAfterASecret(Patient& p) {
  std::strtol(std::to_string(p.dose).c_str(), nullptr, 10);
  tellStaff(errno);
}

// case errno-cleared-first: clean
void errnoClearedFirst(Patient& p) {
  std::strtol(std::to_string(p.dose).c_str(), nullptr, 10);
  errno = 0;
  std::strtol(p.address.c_str(), nullptr, 10);
  tellStaff(errno);
}

// case strtok-goes-on-in-a-secret: confidentiality
void strtokGoesOn(Patient& p) {
  std::string text = std::to_string(p.dose);
  std::strtok(text.data(), ",");
  tellStaff(*std::strtok(nullptr, ","));
}

// case strtok-starts-afresh: clean
void strtokStartsAfresh(Patient& p, char* line) {
  std::string text = std::to_string(p.dose);
  std::strtok(text.data(), ",");
  tellStaff(*std::strtok(line, ","));
}

// case count-of-a-shared-pointer: incomplete
void countOfASharedPointer(Patient& p, std::shared_ptr<int> shared, std::shared_ptr<int>& copy) {
  if (p.hasHiv) copy = shared;
  tellStaff(static_cast<int>(shared.use_count()));
}
