// Reads the policy out of a store's catalog, for tools that do not have the application's types.
#pragma once

#include <sluice/label.h>
#include <sluice/store.h>

#include <map>
#include <string>
#include <vector>

namespace sluice {

/// Who acts for whom.
struct Hierarchy {
  /// For each principal, those that it was declared to act for.
  std::map<std::string, Principals> direct;

  /// Reflexive and transitive, and everyone acts for "Anyone".
  bool acts_for(const std::string& actor, const std::string& principal) const;
  bool acts_for_any(const std::string& actor, const Principals& principals) const;
  /// Whether each member of `inner` acts for a member of `outer`.
  bool includes(const Principals& outer, const Principals& inner) const;
  /// Sorted, and without the members that act for another member.
  Principals canonical(Principals principals) const;
  /// The canonical union of readers, writers and conflicts.
  Principals conflict_label(const TableLabel& label) const;
};

struct RecordedTable {
  std::string name;  // In the store.
  TableLabel label;
  std::string owner_column;  // Empty unless the table is owned.
};

struct Policy {
  Hierarchy hierarchy;
  std::vector<RecordedTable> tables;
};

Policy read_policy(Store& store);

}  // namespace sluice
