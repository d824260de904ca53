// Reads and writes of memory, with the accesses and label checks that they imply.
#pragma once

#include <vector>

#include "analysis/frame.h"
#include "analysis/monitor.h"
#include "analysis/transactions.h"

namespace sluice::analysis {

/// The labels that enclose a path, outermost first, and who can see it.
struct Place {
  struct Enclosure {
    Guard guard;
    PathId object = 0;  ///< What holds the owner field. If the caller gave the guard, the input root.
    bool is_from_caller = false;
  };

  std::vector<Enclosure> enclosures;
  Privacy privacy = Privacy::kShared;
};

class Memory {
 public:
  explicit Memory(Frame& frame)
      : frame_(frame),
        universe_(frame.universe),
        paths_(universe_.paths),
        values_(universe_.values),
        monitor_(frame),
        transactions_(frame) {}

  /// The pointer with its copies of inputs turned into pointees and taint.
  Value as_pointer(const Value& value);
  Value field(const Value& pointer, ir::SymbolId step);
  /// All that a value leads to through any number of pointers.
  IntSet reachable(const Value& value);
  /// The functions or classes in a kCodeStep or kClassStep member; kNoSymbol for one that is not known.
  std::vector<ir::SymbolId> code_in(const Value& cell);

  // Without access or check.
  Value read(const Value& pointer);
  void write(const IntSet& targets, const Value& value, bool is_weak);

  Value load(const Value& pointer, const ir::Instruction& instruction);
  void store(const Value& pointer, const Value& value, const ir::Instruction& instruction);
  /// What the value and all it leads to depend on. Labelled data on the way is accessed unless `is_raw`.
  Taint deep_taint(const Value& value, bool is_raw);

  Place describe(PathId path);
  /// The owner of the labelled record that the pointer leads into.
  TermId owner_at(const Value& pointer);

  /// The object starts its life, inside or outside a transaction.
  void declare(PathId root);
  void mark_indexed(const IntSet& targets);
  void note_use(PathId path, unsigned use);
  bool is_single(const IntSet& targets) const;

 private:
  Value read_path(PathId path);
  void write_path(PathId path, const Value& value, bool is_weak);
  Value replaced(const Value& whole, const std::vector<ir::SymbolId>& steps, std::size_t depth, const Value& part,
                 bool is_weak);
  Place describe_root(PathId root);
  void enclose(Place& place, ir::SymbolId symbol, PathId object, bool can_be_accessed);
  TermId identity(const Value& pointer, const Value& content);
  TermId owner(const Place::Enclosure& enclosure, const Value& pointer);
  Taint observe(const Place& place, const Value& pointer);
  void check_write(PathId path, const Place& place, const Value& pointer, const Value& value, bool initialises);
  Taint choice_of(const Value& pointer, const Taint& own_label);
  bool is_persistent(const Place& place) const;
  ir::SymbolId name_of(PathId path) const;

  Frame& frame_;
  Universe& universe_;
  Paths& paths_;
  Values& values_;
  Monitor monitor_;
  Transactions transactions_;
};

}  // namespace sluice::analysis
