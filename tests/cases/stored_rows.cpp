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

// case rows-in-untyped-trees: clean
template <class Row>
class Index {
 public:
  void add(int key, Row* row) { root_ = add(root_, key, row); }
  Row* find(int key) const {
    auto* node = static_cast<Node*>(root_);
    while (node->key != key) node = static_cast<Node*>(node->children[node->key < key]);
    return node->row;
  }

 private:
  struct Node {
    int key;
    Row* row;
    void* children[2];
  };
  static void* add(void* below, int key, Row* row) {
    if (below == nullptr) return new Node{key, row, {}};
    auto* node = static_cast<Node*>(below);
    node->children[node->key < key] = add(node->children[node->key < key], key, row);
    return node;
  }
  void* root_ = nullptr;
};
struct Indices {
  Index<Patient> byId;
  Index<int> doses;
};
void rowsInUntypedTrees(Indices& all, Patient& p, int count) {
  for (int id = 0; id < count; ++id) {
    all.byId.add(id, new Patient(p));
    all.doses.add(p.dose, new int(count));
  }
  all.byId.find(count)->visits++;
}

// case row-found-by-a-secret-in-a-tree: abort-channel
void rowFoundByASecret(Indices& all, Patient& p) { all.byId.find(p.dose)->visits++; }

// case relayed-by-a-function-without-labels: confidentiality
static int inbox, outbox;
void receive(Patient& p) { inbox = p.dose; }
void relay() { outbox = inbox; }
void send() { tellStaff(outbox); }
