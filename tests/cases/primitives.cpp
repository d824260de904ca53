// Data-access primitives, and functions whose body is out of sight.
#include <optional>
#include <vector>

#include "transactions.h"

// case load-result: confidentiality
void loadResult(PlainRecords& db) { tellStaff(db.dose(1)); }

// case load-by-secret-key: abort-channel
int loadBySecretKey(StagedRecords& db) { return db.visits(db.dose(1)); }

// case load-by-open-key: clean
SLUICE_TRANSACTION int loadByOpenKey(StagedRecords& db) { return db.dose(db.visits(1)); }

// case store-by-secret-key: abort-channel
void storeBySecretKey(StagedRecords& db, Patient& p) { db.setVisits(p.dose, 0); }

// case stored-value: confidentiality !abort-channel
void storedValue(StagedRecords& db, Patient& p) { db.setVisits(1, p.dose); }

// case stored-value-is-no-key: clean
void saveRow(int id, int dose SLUICE_READERS(Doctors)) SLUICE_STORES SLUICE_READERS(Doctors) SLUICE_CONFLICTS(Staff);
void storedValueIsNoKey(Patient& p) { saveRow(1, p.dose); }

// case conflicts-widen-a-primitive: abort-channel
void conflictsWidenAPrimitive(Patient& p) {
  if (p.hasHiv) saveRow(1, 0);
}

// case stored-value-integrity: integrity
void sign(int id, int dose SLUICE_READERS(Doctors) SLUICE_WRITERS(Doctors)) SLUICE_STORES SLUICE_READERS(Doctors)
    SLUICE_WRITERS(Doctors);
void storedValueIntegrity(int suggested SLUICE_WRITERS(Staff)) { sign(1, suggested); }

// case loaded-value-integrity: integrity
int suggestion(int id) SLUICE_LOADS SLUICE_READERS(Staff) SLUICE_WRITERS(Staff);
void loadedValueIntegrity() { sign(1, suggestion(1)); }

// case load-out-parameter: confidentiality
bool fetchDose(int id, int* out) noexcept SLUICE_LOADS SLUICE_READERS(Doctors);
void loadOutParameter() {
  int dose = 0;
  fetchDose(1, &dose);
  tellStaff(dose);
}

// case load-out-reference: confidentiality
void fetchDoses(std::vector<int>& out) noexcept SLUICE_LOADS SLUICE_READERS(Doctors);
void loadOutReference() {
  std::vector<int> doses;
  fetchDoses(doses);
  tellStaff(doses.size());
}

// case load-leaves-its-key: clean
int doseByName(const std::string& name) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Doctors);
void loadLeavesItsKey(std::string name) {
  tellDoctors(doseByName(name));
  tellStaff(name.size());
}

// case receiver-picks-up-no-label: clean
void receiverPicksUpNoLabel(StagedRecords& db) {
  if (db.dose(1) > 0) db.setDose(1, 0);
  tellStaff(db.visits(1));
}

// case handle-picks-up-no-label: clean
int doseIn(Work& work, int id) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Doctors);
int visitsIn(Work& work, int id) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Staff);
void handlePicksUpNoLabel() {
  Work work;
  if (doseIn(work, 1)) doseIn(work, 2);
  work.commit();
  tellStaff(visitsIn(work, 1));
}

// case primitive-body-is-trusted: clean
SLUICE_LOADS SLUICE_READERS(Staff)
int primitiveBodyIsTrusted(Patient& p) { return p.hasHiv ? p.visits : 0; }

// case primitive-under-secret: abort-channel
void primitiveUnderSecret(StagedRecords& db) {
  if (db.dose(1)) db.setVisits(1, 0);
}

// case primitives-as-operands: stage-order
SLUICE_TRANSACTION int primitivesAsOperands(StagedRecords& db) { return db.visits(1) + db.dose(1); }

// case primitives-in-one-loop: stage-order
SLUICE_TRANSACTION void primitivesInOneLoop(StagedRecords& db, int n) {
  for (int id = 0; id < n; ++id) db.setDose(id, db.visits(id));
}

// case primitives-loop-per-stage: clean
void primitivesLoopPerStage(StagedRecords& db, int n) {
  transact([&] {
    std::vector<int> visits;
    for (int id = 0; id < n; ++id) visits.push_back(db.visits(id));
    for (int id = 0; id < n; ++id) db.setDose(id, visits[id]);
  });
}

// case load-failure-is-secret: confidentiality
void loadFailureIsSecret(PlainRecords& db) {
  try {
    db.dose(1);
  } catch (...) {
    tellStaff(1);
  }
}

// case noexcept-load-cannot-fail: clean
SLUICE_TRANSACTION void noexceptLoadCannotFail(Patient& p) {
  p.visits++;
  int dose = 0;
  fetchDose(1, &dose);
}

// case virtual-primitive: abort-channel !incomplete
struct Repository {
  virtual int dose(int id) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Doctors) = 0;
  virtual int visits(int id) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Staff) = 0;
};
int virtualPrimitive(Repository& r) { return r.dose(1) ? r.visits(1) : 0; }

// case virtual-primitives-in-order: clean
SLUICE_TRANSACTION int virtualPrimitivesInOrder(Repository& r) {
  int visits = r.visits(1);
  return r.dose(1) ? visits : 0;
}

// case table-template: abort-channel
template <class... Readers>
struct Table {
  std::optional<int> get(int key) SLUICE_LOADS SLUICE_STAGED SLUICE_READERS(Readers...);
  void put(int key, const int& value SLUICE_READERS(Readers...)) SLUICE_STORES SLUICE_STAGED SLUICE_READERS(Readers...);
};
void tableTemplate(Table<Doctors>& doses, Table<Staff>& visits) {
  if (doses.get(1)) visits.put(1, 0);
}

// case table-template-in-order: clean
void tableTemplateInOrder(Table<Doctors>& doses, Table<Staff>& visits) {
  transact([&] {
    int count = visits.get(1).value_or(0);
    visits.put(1, count + 1);
    if (auto dose = doses.get(1)) doses.put(1, *dose + count);
  });
}

// case output-method: confidentiality
struct Pager {
  void send(int channel, const char* text) SLUICE_OUTPUT SLUICE_READERS(Staff);
};
void outputMethod(Pager& pager, Patient& p) { pager.send(1, std::to_string(p.dose).c_str()); }

// case variadic-output: confidentiality
void logToStaff(const char* format, ...) SLUICE_OUTPUT SLUICE_READERS(Staff);
void variadicOutput(Patient& p) { logToStaff("%d", p.dose); }

// case output-of-a-struct: confidentiality
struct Message {
  int kind, body;
};
void sendToStaff(const Message&) SLUICE_OUTPUT SLUICE_READERS(Staff);
void outputOfAStruct(Patient& p) { sendToStaff({1, p.dose}); }

// case output-is-no-access: clean
SLUICE_TRANSACTION void outputIsNoAccess(Patient& p) {
  p.dose++;
  tellStaff(1);
}

// case bodiless-result: confidentiality
int scramble(int value);
void bodilessResult(Patient& p) { tellStaff(scramble(p.dose)); }

// case bodiless-calls-stay-apart: clean
void bodilessCallsStayApart(Patient& p) {
  tellDoctors(scramble(p.dose));
  tellStaff(scramble(p.visits));
}

// case bodiless-out-parameter: confidentiality
void convert(int value, int& out);
void bodilessOutParameter(Patient& p) {
  int out = 0;
  convert(p.dose, out);
  tellStaff(out);
}

// case bodiless-call-under-secret: confidentiality
void bodilessCallUnderSecret(Patient& p) {
  int out = 0;
  if (p.hasHiv) convert(1, out);
  tellStaff(out);
}

// case bodiless-const-parameter: clean
void compare(int value, const int& other);
void bodilessConstParameter(Patient& p) {
  int open = 0;
  compare(p.dose, open);
  tellStaff(open);
}

// case bodiless-method-changes-its-object: confidentiality
struct Digest {
  void add(int value);
  bool matches(int value) const;
  int result() const;
};
void bodilessMethodChangesItsObject(Patient& p) {
  Digest digest;
  digest.add(p.dose);
  tellStaff(digest.result());
}

// case bodiless-const-method: clean
void bodilessConstMethod(Patient& p) {
  Digest digest;
  tellDoctors(digest.matches(p.dose));
  tellStaff(digest.result());
}

// case bodiless-call-reads-a-field: abort-channel !confidentiality
void inspect(const int* value) noexcept;
void bodilessCallReadsAField(Patient& p) {
  if (p.hasHiv) inspect(&p.visits);
}

// case bodiless-call-writes-a-field: confidentiality
void bodilessCallWritesAField(Patient& p) { convert(p.dose, p.visits); }

// case bodiless-call-makes-no-access: clean
void tick() noexcept;
SLUICE_TRANSACTION void bodilessCallMakesNoAccess(Patient& p) {
  if (p.hasHiv) tick();
}
