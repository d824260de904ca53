// Classes that keep rows.
#include <cstring>
#include <map>

#include "prelude.h"

// case table-of-heap-rows: clean
class Table {
  std::map<int, Patient*> rows;

 public:
  void add(int k, const Patient& p) { rows[k] = new Patient(p); }
  void visit(int k) { rows.find(k)->second->visits++; }
};

// case table-of-value-rows: clean
class Table2 {
  std::map<int, Patient> rows;

 public:
  void add(int k, const Patient& p) { rows[k] = p; }
  void visit(int k) { rows.find(k)->second.visits++; }
};

// case one-heap-row: clean
class One {
  Patient* row;

 public:
  void set(const Patient& p) { row = new Patient(p); }
  void visit() { row->visits++; }
};

// case strstr-only-reads: clean
struct Row {
  char note[9] SLUICE_READERS(Staff);
  char name[9] SLUICE_READERS(sluice::Anyone);
};
void strstrOnlyReads(Row& r) { tellStaff(std::strstr(r.name, r.note) != nullptr); }

// case leak: confidentiality
void leakCase(Patient& p) { tellStaff(p.dose); }
