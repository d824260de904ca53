// Row locks that all the processes on one SQLite file share, at the cost of no disk write.
//
// A mapped side file holds a journal of acquisitions and releases, which each process replays into its own LockTable.
// Every change becomes visible by the store of one word, so a process may die at any instruction.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "sqlite/lock_table.h"
#include "sqlite/shared_file.h"

namespace sluice::detail {

class LockJournal {
 public:
  /// The file is never synced. So a process that finds itself alone starts it afresh, with the locks from `durable`.
  LockJournal(const std::string& database, const std::function<std::vector<LockSet>()>& durable);

  /// Identifies this opener for as long as it lives.
  std::int64_t session() const { return session_; }
  bool is_alive(std::int64_t session) const { return session == session_ || file_.marked_by_another(session); }

  /// Takes all the locks, or none.
  bool acquire(LockSet set);
  /// Needs no new disk space. Does nothing for an unknown holder.
  void release(const std::string& holder);
  /// The holders whose process is gone.
  std::vector<std::string> orphans();

 private:
  struct Header;
  struct Extent;
  class Turn;

  Header& header() const;
  Extent& extent() const;
  void catch_up();
  void append(const Tuple& record);
  void compact();
  [[noreturn]] void corrupt() const;

  SharedFile file_;
  const std::int64_t session_;

  std::mutex mutex_;
  LockTable table_;
  /// How far `table_` has replayed.
  std::uint64_t generation_ = 0;
  std::uint64_t cursor_ = 0;
};

}  // namespace sluice::detail
