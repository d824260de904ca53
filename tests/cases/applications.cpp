// Service and repository code as applications write it, with many rules in play at once.
#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

#include "transactions.h"

struct Contact {
  int id;
  std::string street;
};
class Directory {
 public:
  std::vector<int> idsOnWard(int ward) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Staff);
  std::optional<Contact> contact(int id) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Staff);
  void save(const Contact& contact SLUICE_READERS(Staff)) SLUICE_STORES SLUICE_STAGED SLUICE_READERS(Staff);
  std::optional<int> viralLoad(int id) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Doctors);
  void flag(int id) SLUICE_STORES SLUICE_STAGED SLUICE_READERS(Doctors);
};

// case service-gathers-then-filters: clean
class Reminders {
 public:
  explicit Reminders(std::shared_ptr<Directory> directory) : directory_(std::move(directory)) {}
  void send(int ward) {
    transact([this, ward] {
      for (const auto& [id, street] : streets(ward)) {
        if (!detectable(id)) continue;
        directory_->flag(id);
        afterCommit([text = street] { tellDoctors(text); });
      }
    });
  }

 private:
  std::map<int, std::string> streets(int ward) const {
    std::map<int, std::string> result;
    for (int id : directory_->idsOnWard(ward))
      if (auto contact = directory_->contact(id)) result.emplace(id, contact->street);
    return result;
  }
  bool detectable(int id) const { return directory_->viralLoad(id).value_or(0) > 50; }

  std::shared_ptr<Directory> directory_;
};

// case service-filters-then-gathers: abort-channel stage-order
class Mailer {
 public:
  explicit Mailer(Directory& directory) : directory_(directory) {}
  void send(int ward) {
    transact([&] {
      for (int id : detectable(directory_.idsOnWard(ward))) tellDoctors(directory_.contact(id)->street);
    });
  }

 private:
  std::vector<int> detectable(std::vector<int> ids) {
    auto low = [this](int id) { return !directory_.viralLoad(id); };
    ids.erase(std::remove_if(ids.begin(), ids.end(), low), ids.end());
    return ids;
  }

  Directory& directory_;
};

// case validate-update-and-flag: clean
void validateUpdateAndFlag(Directory& directory, int id, const std::string& street) {
  if (street.empty()) throw std::invalid_argument("street");
  transact([&] {
    std::optional<Contact> contact = directory.contact(id);
    if (!contact) throw std::out_of_range("no patient " + std::to_string(id));
    contact->street = street;
    directory.save(*contact);
    if (directory.viralLoad(id)) directory.flag(id);
  });
}

// case missing-secret-row-undoes-the-update: rollback
void missingSecretRowUndoesTheUpdate(Directory& directory, const Contact& contact) {
  transact([&] {
    directory.save(contact);
    if (directory.viralLoad(contact.id).value() > 50) directory.flag(contact.id);
  });
}

// case lazy-cache-loads-under-secret: abort-channel
class ContactCache {
 public:
  explicit ContactCache(Directory& directory) : directory_(directory) {}
  const Contact& get(int id) {
    auto it = cache_.find(id);
    if (it == cache_.end()) it = cache_.emplace(id, *directory_.contact(id)).first;
    return it->second;
  }

 private:
  Directory& directory_;
  std::map<int, Contact> cache_;
};
void lazyCacheLoadsUnderSecret(Directory& directory, int id) {
  ContactCache cache(directory);
  if (directory.viralLoad(id)) tellDoctors(cache.get(id).street);
}

// case status-code-carries-a-secret: abort-channel
enum class Status { kOk, kRefused };
static Status screen(Directory& directory, int id) { return directory.viralLoad(id) ? Status::kRefused : Status::kOk; }
Status statusCodeCarriesASecret(Directory& directory, const Contact& contact) {
  if (Status status = screen(directory, contact.id); status != Status::kOk) return status;
  directory.save(contact);
  return Status::kOk;
}

// case status-code-is-the-same-either-way: clean
static Status review(Directory& directory, int id) {
  if (id < 0) return Status::kRefused;
  if (directory.viralLoad(id)) directory.flag(id);
  return Status::kOk;
}
void statusCodeIsTheSameEitherWay(Directory& directory, const Contact& contact) {
  if (review(directory, contact.id) == Status::kOk) directory.save(contact);
}

// case hand-written-retry-on-open-data: clean
bool handWrittenRetryOnOpenData(PlainRecords& db, int id) {
  for (int attempt = 0; attempt < 3; ++attempt) {
    try {
      Work work;
      db.setVisits(id, db.visits(id) + 1);
      work.commit();
      return true;
    } catch (const std::exception&) {
      tellStaff(attempt);
    }
  }
  return false;
}

// case hand-written-retry-tells-of-conflicts: confidentiality
void handWrittenRetryTellsOfConflicts(PlainRecords& db, int id) {
  for (int attempt = 0; attempt < 3; ++attempt) {
    try {
      Work work;
      db.setDose(id, 0);
      work.commit();
      return;
    } catch (const std::exception&) {
      tellStaff(attempt);
    }
  }
}

// case scope-guard-runs-last: stage-order
template <class Action>
struct Finally {
  Action action;
  ~Finally() { action(); }
};
template <class Action>
Finally(Action) -> Finally<Action>;
SLUICE_TRANSACTION void scopeGuardRunsLast(Patient& p) {
  Finally done{[&] { p.visits++; }};
  p.dose++;
}

// case queued-commands: abort-channel
void queuedCommands(Patient& p) {
  std::vector<std::function<void()>> queue;
  if (p.hasHiv) queue.emplace_back([&] { p.visits++; });
  for (auto& command : queue) command();
}

// case queued-commands-of-one-label: clean
SLUICE_TRANSACTION void queuedCommandsOfOneLabel(Patient& p) {
  std::vector<std::function<void()>> queue;
  p.visits++;
  if (p.hasHiv) queue.emplace_back([&] { p.dose++; });
  for (auto& command : queue) command();
}

// case singleton-store: abort-channel
struct Registry {
  std::map<int, Patient> patients;
  static Registry& instance() {
    static Registry registry;
    return registry;
  }
};
void singletonStore(int id) {
  Patient& p = Registry::instance().patients.at(id);
  if (p.hasHiv) p.visits++;
}

// case index-lookup-then-stages: clean
class Tables {
 public:
  Patient* find(int id) {
    auto it = index_.find(id);
    return it == index_.end() ? nullptr : it->second.get();
  }

 private:
  std::map<int, std::unique_ptr<Patient>> index_;
};
SLUICE_TRANSACTION bool indexLookupThenStages(Tables& tables, int id) {
  Patient* p = tables.find(id);
  if (p == nullptr) return false;
  p->visits++;
  if (p->hasHiv) p->dose += 5;
  return true;
}

// case report-with-a-column-per-audience: clean
struct Report {
  int visits = 0;
  int positives = 0;
  std::vector<std::string> streets;
};
static Report summarise(const std::vector<Patient>& all) {
  Report report;
  for (const Patient& p : all) {
    report.visits += p.visits;
    report.streets.push_back(p.address);
    if (p.hasHiv) ++report.positives;
  }
  return report;
}
void reportWithAColumnPerAudience(const std::vector<Patient>& all) {
  const Report report = summarise(all);
  tellStaff(report.visits + report.streets.size());
  tellDoctors(report.positives);
}

// case report-with-the-wrong-column: confidentiality
void reportWithTheWrongColumn(const std::vector<Patient>& all) { tellStaff(summarise(all).positives); }

// case own-transaction-wrapper: stage-order
class UnitOfWork {
 public:
  explicit UnitOfWork(Connection& db) : db_(db) { db_.begin(); }
  ~UnitOfWork() { db_.commit(); }

 private:
  Connection& db_;
};
void ownTransactionWrapper(Connection& db, Patient& p) {
  UnitOfWork unit(db);
  p.dose++;
  p.visits++;
}

// case own-wrapper-ends-with-its-scope: clean
struct Scoped {
  Connection& db;
  explicit Scoped(Connection& connection) : db(connection) { db.begin(); }
  ~Scoped() { db.commit(); }
};
void ownWrapperEndsWithItsScope(Connection& db, Patient& p) {
  {
    Scoped scoped(db);
    p.dose++;
  }
  Scoped scoped(db);
  p.visits++;
}
