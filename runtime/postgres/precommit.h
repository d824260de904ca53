// A branch's precommit as one pipeline: lock, read again, write, prepare.
//
// The user's tables have no version column, so validation compares values under the locks. Rows that exist are
// locked themselves. What does not exist is locked through the table's guard rows:
//
//                      table without owners               owned table
//   absent key read    its stripe, shared                 the owner's guard, shared
//   range read         the guard table, SHARE             the owner's guard, shared
//   possible insert    its stripe, exclusive, and         the owner's guard, exclusive
//                      the guard table, ROW EXCLUSIVE
#pragma once

#include <sluice/store.h>

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "postgres/mapped_table.h"

namespace sluice::postgres {

class Precommit {
 public:
  /// With `places` above zero, the branch takes one of that many that its conflict label has on the server.
  /// `gid` is empty for a read-only branch, whose transaction stays open.
  Precommit(const Branch& branch, std::size_t places, const std::string& gid);

  /// Whether the branch now holds its locks, and is prepared if it writes. False on a conflict.
  /// Unless it returns true or the connection is lost, nothing is held afterwards.
  bool run(Connection& connection) const;

 private:
  /// False if the reply shows that the stage read something stale.
  using Check = std::function<bool(const Result&)>;

  struct Guards {
    const MappedTable* table = nullptr;
    std::map<std::string, bool> exclusive;  // By guard row.
    bool scans = false;
    bool inserts = false;
  };

  void add(Statement statement, Check check = {});
  void collect_guards();
  void create_owner_guards();
  void lock_guards(const Guards& guards);
  void validate(const RowAccess& row);
  void validate(const RangeRead& range);
  RowLock share(const MappedTable& table, const Tuple& key);
  void write(const RowAccess& row);

  bool holds(const Replies& replies) const;
  bool lost_race_to_insert(const SqlError& error, Connection& connection) const;
  void refuse_hidden_rows(Connection& connection) const;
  void undo(Connection& connection, bool prepared) const;

  const Branch& branch_;
  const std::string& gid_;
  std::map<std::string_view, Guards> guards_;  // By table name, for one order in every process.
  std::vector<Statement> statements_;
  std::vector<Check> checks_;
};

}  // namespace sluice::postgres
