#include "postgres/precommit.h"

#include <algorithm>

#include "postgres/prepared.h"
#include "postgres/sql_text.h"
#include "postgres/table_mapping.h"

namespace sluice::postgres {
namespace {

// Takes the first free one of a label's advisory locks, which stay with a prepared transaction.
constexpr const char* kTakePlace = R"(
SELECT CASE WHEN pg_try_advisory_xact_lock($1::int4, 1) THEN 1 ELSE coalesce(
  (SELECT place FROM generate_series(2, $2::int4) place WHERE pg_try_advisory_xact_lock($1, place) LIMIT 1),
  sluice.refuse('53200', 'this conflict label has used its share of the prepared transactions')) END)";

bool was_present(const RowAccess& row) { return row.read && row.seen; }

// The insert itself validates such a row: the unique index refuses it if the key has been taken since.
bool is_fresh_insert(const RowAccess& row) { return row.read && !row.seen && row.written && row.value; }

std::string name_of(const MappedTable& table) { return "table '" + printable(table.schema.name) + "'"; }

[[noreturn]] void refuse_suppressed_write(const MappedTable& table) {
  throw StorageError("a trigger, rule or row security policy on " + name_of(table) + " suppressed a write");
}

}  // namespace

Precommit::Precommit(const Branch& branch, std::size_t places, const std::string& gid) : branch_(branch), gid_(gid) {
  collect_guards();
  create_owner_guards();
  add({"BEGIN", {}, true});
  if (places != 0) {
    const std::string label = std::to_string(stable_hash(branch.conflict_label) >> 1U);
    add({kTakePlace, {label, std::to_string(places)}, true});
  }
  // Each statement has a snapshot of its own, so those after the guards see every insert that got in before.
  for (const auto& [name, guards] : guards_) lock_guards(guards);
  for (const RowAccess& row : branch.rows) {
    if (row.read && !is_fresh_insert(row)) validate(row);
  }
  for (const RangeRead& range : branch.ranges) validate(range);
  for (const RowAccess& row : branch.rows) {
    if (row.written) write(row);
  }
  if (!gid.empty()) {
    add({"PREPARE TRANSACTION " + quote_text(gid)}, [](const Result& result) { return result.tag() != "ROLLBACK"; });
  }
}

void Precommit::add(Statement statement, Check check) {
  statements_.push_back(std::move(statement));
  checks_.push_back(std::move(check));
}

void Precommit::collect_guards() {
  const auto guards_of = [&](const StoredTable& table) -> Guards& {
    Guards& guards = guards_[table.schema.name];
    guards.table = &mapped(table);
    return guards;
  };
  for (const RowAccess& row : branch_.rows) {
    if (was_present(row)) continue;
    Guards& guards = guards_of(*row.table);
    const bool owned = row.table->schema.owned;
    guards.exclusive[owned ? guards.table->owner_of(row.key) : std::to_string(stable_hash(row.key) % kStripes)] |=
        row.written;
    guards.inserts |= row.written && row.value && !owned;
  }
  for (const RangeRead& range : branch_.ranges) {
    Guards& guards = guards_of(*range.table);
    if (range.table->schema.owned) {
      guards.exclusive.emplace(guards.table->owner_of(range.range.owner), false);
    } else {
      guards.scans = true;
    }
  }
}

// In a transaction of its own, or two readers of a new owner would collide on the uncommitted guard.
void Precommit::create_owner_guards() {
  for (const auto& [name, guards] : guards_) {
    if (!guards.table->schema.owned) continue;
    for (const auto& [owner, exclusive] : guards.exclusive) {
      if (statements_.empty()) add({"BEGIN", {}, true});
      add({"INSERT INTO " + guards.table->layout().objects.guards + " VALUES ($1) ON CONFLICT DO NOTHING",
           {owner},
           true});
    }
  }
  if (!statements_.empty()) add({"COMMIT", {}, true});
}

void Precommit::lock_guards(const Guards& guards) {
  const MappedTable& table = *guards.table;
  const std::string& name = table.layout().objects.guards;
  if (guards.scans || guards.inserts) {
    const char* mode = !guards.inserts ? "SHARE" : guards.scans ? "SHARE ROW EXCLUSIVE" : "ROW EXCLUSIVE";
    add({"LOCK TABLE " + name + " IN " + mode + " MODE NOWAIT", {}, true});
  }
  for (const auto& [guard, exclusive] : guards.exclusive) {
    add({"SELECT FROM " + name + " WHERE guard = $1 FOR " + (exclusive ? "UPDATE" : "SHARE") + " NOWAIT",
         {guard},
         true},
        [&table](const Result& result) {
          if (result.rows() != 1) throw StorageError("a guard row of " + name_of(table) + " is missing");
          return true;
        });
  }
}

// Returns the lock that the statement which reads the row must still take.
RowLock Precommit::share(const MappedTable& table, const Tuple& key) {
  if (table.layout().may_lock) return RowLock::kShare;
  if (!table.layout().has_share_function) {
    throw StorageError("this role may not lock rows of " + name_of(table) +
                       "; apply `sluice grants`, and open it again");
  }
  add(table.share_through_function(key), [](const Result& result) { return result.flag(0, 0); });
  return RowLock::kNone;
}

void Precommit::validate(const RowAccess& row) {
  const MappedTable& table = mapped(*row.table);
  RowLock lock = RowLock::kNone;
  if (row.seen) lock = !row.written ? share(table, row.key) : row.value ? RowLock::kUpdate : RowLock::kDelete;
  add(row.seen && !gid_.empty() ? table.select_expecting(row.key, *row.seen, lock) : table.select(row.key, lock),
      [&](const Result& result) { return table.value_of(result) == row.seen; });
}

void Precommit::validate(const RangeRead& range) {
  const MappedTable& table = mapped(*range.table);
  RowLock lock = RowLock::kNone;
  for (const Entry& entry : range.seen) lock = share(table, entry.key);
  add(table.select(range.range, range.seen.size() + 1, lock),
      [&](const Result& result) { return table.entries_of(result) == range.seen; });
}

void Precommit::write(const RowAccess& row) {
  const MappedTable& table = mapped(*row.table);
  if (!row.value) {
    add(table.erase(row.key), [&](const Result& result) {
      if (result.rows() == 0 && was_present(row)) refuse_suppressed_write(table);
      return true;
    });
    return;
  }
  add(!row.read  ? table.upsert(row.key, *row.value)
      : row.seen ? table.update(row.key, *row.value)
                 : table.insert(row.key, *row.value),
      [&](const Result& result) {
        if (result.rows() != 0) {
          table.check_written(result, row.key, *row.value);
        } else if (row.value != row.seen) {
          refuse_suppressed_write(table);
        }
        return true;
      });
}

bool Precommit::run(Connection& connection) const {
  const Replies replies = connection.pipeline(statements_);
  if (connection.is_lost()) throw SqlError(*replies.error);
  const bool prepared = !gid_.empty() && !replies.error;
  bool fresh = false;
  try {
    fresh = holds(replies);
  } catch (const Error&) {
    undo(connection, prepared);
    throw;
  }
  if (fresh && !replies.error) return true;

  undo(connection, prepared);
  // A write that was computed from stale reads is a conflict, whatever the server made of it.
  if (!fresh) {
    refuse_hidden_rows(connection);
  } else if (!replies.error->is_conflict() && !lost_race_to_insert(*replies.error, connection)) {
    throw SqlError(*replies.error);
  }
  return false;
}

bool Precommit::holds(const Replies& replies) const {
  for (std::size_t i = 0; i < replies.results.size(); ++i) {
    if (checks_[i] && !checks_[i](replies.results[i])) return false;
  }
  return true;
}

bool Precommit::lost_race_to_insert(const SqlError& error, Connection& connection) const {
  if (!error.is_bad_value()) return false;
  for (const RowAccess& row : branch_.rows) {
    if (!row.written || was_present(row)) continue;
    const MappedTable& table = mapped(*row.table);
    const TableLayout& layout = table.layout();
    // The other unique constraints are the user's rules, and breaking one is no conflict. Nor is a collision that the
    // next attempt would not see coming: with a key that its column trims, or with a row that a policy hides.
    const bool retry_would_see_it = !layout.has_row_security && std::none_of(layout.key.begin(), layout.key.end(),
                                                                             std::mem_fn(&MappedColumn::may_alter));
    if (retry_would_see_it && layout.key_constraints.count(error.constraint()) != 0) return true;
    if (row.read && connection.run(table.select(row.key, RowLock::kNone)).rows() != 0) return true;
  }
  return false;
}

// A policy may let a role read a row and not lock it. The row would then look deleted at every retry.
void Precommit::refuse_hidden_rows(Connection& connection) const {
  const auto check = [&](const MappedTable& table, const Tuple& key) {
    if (!table.layout().has_row_security || !table.layout().may_lock) return;
    const Replies replies = connection.pipeline(
        {table.select(key, RowLock::kNone), table.select(key, RowLock::kShare), table.select(key, RowLock::kNone)});
    if (!replies.error && replies.results[0].rows() > replies.results[1].rows() && replies.results[2].rows() != 0) {
      throw StorageError("a row security policy on " + name_of(table) + " lets this role read a row but not lock it");
    }
  };
  for (const RowAccess& row : branch_.rows) {
    if (was_present(row)) check(mapped(*row.table), row.key);
  }
  for (const RangeRead& range : branch_.ranges) {
    for (const Entry& entry : range.seen) check(mapped(*range.table), entry.key);
  }
}

void Precommit::undo(Connection& connection, bool prepared) const {
  if (prepared) {
    finish_prepared(connection, gid_, Outcome::kAbort);
  } else if (!connection.is_reusable()) {
    connection.run({"ROLLBACK", {}, true});
  }
}

}  // namespace sluice::postgres
