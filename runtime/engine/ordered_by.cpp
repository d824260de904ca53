#include "engine/ordered_by.h"

namespace sluice::detail {

void OrderedByGuard::check(Engine& engine, const Guarded& guarded, const StoredTable& other, std::string_view owner,
                           bool writes) {
  const bool same_owner = owner == guarded.owner;
  if (&other == guarded.table->stored.get() && same_owner) return;
  // A read is invalidated only by a writer; a write also waits for readers.
  const Principals rivals = writes ? split_names(other.schema.conflict_label.c_str()) : other.schema.label.writers;
  const Principals& allowed = guarded.table->stored->schema.label.ordered_by;
  const std::optional<std::string> outsider = engine.find_outsider(rivals, allowed, same_owner);
  if (!outsider) return;
  throw OrderedByError("only {" + join(allowed, ", ") + "} may influence the order of transactions on table '" +
                       guarded.table->name + "', but " + (*outsider == kOwner ? "another row's owner" : *outsider) +
                       " can hold this one up by conflicting with its " + (writes ? "write to" : "read of") +
                       " table '" + other.schema.name + "'; move that access to a later stage or another transaction");
}

bool OrderedByGuard::admit(Engine& engine, const OpenTable& table, std::string_view owner, bool writes) {
  bool known = false;
  for (const Guarded& guarded : guarded_) {
    check(engine, guarded, *table.stored, owner, writes);
    known |= guarded.table == &table && guarded.owner == owner;
  }
  if (known || !table.has_ordered_by) return false;
  guarded_.push_back({&table, Tuple(owner)});
  return true;
}

void OrderedByGuard::check_newest_against(Engine& engine, const Branch& branch) const {
  for (const RowAccess& row : branch.rows) {
    const std::string_view owner = row.table->schema.owned ? first_of(row.key) : std::string_view();
    check(engine, guarded_.back(), *row.table, owner, row.written);
  }
  for (const RangeRead& read : branch.ranges) check(engine, guarded_.back(), *read.table, read.range.owner, false);
}

}  // namespace sluice::detail
