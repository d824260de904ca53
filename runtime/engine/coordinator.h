// Runs one transaction at a time: finds its stage points, and replays its precommitted stages after a conflict.
#pragma once

#include <sluice/runtime.h>

#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "engine/engine.h"
#include "engine/ordered_by.h"
#include "engine/participants.h"
#include "engine/waiter.h"

namespace sluice::detail {

/// A thread keeps one from transaction to transaction, so that a small one allocates next to nothing.
class Coordinator {
 public:
  static void transact(Engine& engine, BodyRef body, const TransactOptions& options);

  /// The coordinator behind a handle. Throws UsageError unless it is running a body on this thread.
  static Coordinator& of(Transaction& tx);
  /// As above, and only if it runs on this engine.
  static Coordinator& of(Transaction& tx, const Engine& engine);

  /// The row's access, after `read` with its `seen` filled in unless the stage has written it.
  RowAccess& read(const OpenTable& table, RowKey&& key, bool may_write);
  RowAccess& touch(const OpenTable& table, RowKey&& key, bool may_write);
  void write(RowAccess& row, std::optional<Tuple>&& value);
  std::vector<std::pair<Tuple, Tuple>> scan(const OpenTable& table, KeyRange range, std::size_t limit);

  void on_commit(std::function<void()> effect) { effects_.push_back(std::move(effect)); }
  const void* remember(const void* site, const std::function<std::shared_ptr<void>()>& compute);

 private:
  struct Stage {
    const StageLabel* label = nullptr;
    const OpenTable* first_table = nullptr;
    std::size_t first_workspace = 0;
    std::size_t owner_depth = 0;
  };
  struct Remembered {
    const void* site;
    std::vector<std::shared_ptr<void>> results;
    std::size_t used;
  };
  /// Why the attempt cannot commit, if it cannot. It sticks even when the body swallows the exception.
  enum class Trouble {
    kNone,
    kObstacle,
    /// `error_` stands only if the open stage's reads are still good.
    kSuspectError,
    kFatalError,
  };

  void run(Engine& engine, BodyRef body, const TransactOptions& options);
  bool attempt(BodyRef body);
  void join(BodyRef body);
  void conclude();
  void run_effects();

  Workspace& enter(const OpenTable& table, std::string_view owner, bool may_write);
  void begin_stage(const OpenTable& table);
  bool end_stage();
  void end_replayed_stage();
  void guard_order(const OpenTable& table, std::string_view owner, bool may_write);
  bool replaying() const { return entered_ <= precommitted_; }
  const Workspace& original();

  template <class Request>
  bool ask(Request request);
  void note(Trouble trouble, std::exception_ptr error);
  [[noreturn]] void leave() const;
  [[noreturn]] void diverged();
  [[noreturn]] void out_of_order(const OpenTable& table);

  Transaction handle_;
  Engine* engine_ = nullptr;
  bool staged_ = true;
  Participants participants_;

  /// The first `precommitted_` are held. While there is one more, a replay must go on to it.
  std::vector<Stage> stages_;
  std::size_t precommitted_ = 0;
  std::size_t entered_ = 0;  // By this attempt; the last of them is open.
  std::size_t writes_ = 0;
  /// Of the latest access. The owner points into that row's key, or else into `scanned_owner_`.
  Workspace* workspace_ = nullptr;
  std::string_view owner_;
  Tuple scanned_owner_;
  OrderedByGuard ordered_by_;

  Trouble trouble_ = Trouble::kNone;
  Obstacle obstacle_;
  std::exception_ptr error_;

  std::vector<std::function<void()>> effects_;
  std::vector<Remembered> remembered_;
  bool in_once_ = false;
};

}  // namespace sluice::detail
