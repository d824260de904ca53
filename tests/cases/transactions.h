// An annotated database library with every form of transaction, for the case files to call.
#pragma once
#include <functional>

#include "prelude.h"

struct SLUICE_TRANSACTION Work {
  Work();
  ~Work();
  void commit() SLUICE_COMMIT;
  void abort() SLUICE_ROLLBACK;
};

struct Connection {
  void begin() SLUICE_BEGIN;
  void commit() SLUICE_COMMIT;
  void rollback() SLUICE_ROLLBACK;
};

void retrying(const std::function<void()>& body SLUICE_TRANSACTION);
void afterCommit(std::function<void()> effect SLUICE_DEFERRED);

template <class Step>
auto once(Step&& step SLUICE_ONCE) {
  return step();
}

struct PlainRecords {
  int visits(int id) SLUICE_LOADS SLUICE_READERS(Staff);
  int dose(int id) SLUICE_LOADS SLUICE_READERS(Doctors);
  void setVisits(int id, int visits SLUICE_READERS(Staff)) SLUICE_STORES SLUICE_READERS(Staff);
  void setDose(int id, int dose SLUICE_READERS(Doctors)) SLUICE_STORES SLUICE_READERS(Doctors);
};

struct StagedRecords {
  int visits(int id) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Staff);
  int dose(int id) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Doctors);
  void setVisits(int id, int visits SLUICE_READERS(Staff)) SLUICE_STORES SLUICE_STAGED SLUICE_READERS(Staff);
  void setDose(int id, int dose SLUICE_READERS(Doctors)) SLUICE_STORES SLUICE_STAGED SLUICE_READERS(Doctors);
};
