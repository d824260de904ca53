#include "engine/coordinator.h"

#include <algorithm>
#include <utility>

namespace sluice::detail {
namespace {

/// Ends an attempt. It is no std::exception, so that a body's ordinary handlers let it pass.
struct Retry {};

thread_local Coordinator* running = nullptr;
thread_local bool thread_is_ending = false;

struct KeptCoordinator {
  ~KeptCoordinator() { thread_is_ending = true; }
  Coordinator coordinator;
};

}  // namespace

void Coordinator::transact(Engine& engine, BodyRef body, const TransactOptions& options) {
  if (running != nullptr) {
    of(running->handle_, engine).join(body);
  } else if (thread_is_ending) {
    Coordinator().run(engine, body, options);
  } else {
    thread_local KeptCoordinator kept;
    kept.coordinator.run(engine, body, options);
  }
}

Coordinator& Coordinator::of(Transaction& tx) {
  if (running == nullptr || &running->handle_ != &tx) {
    throw UsageError("a Transaction was used outside the body, or the thread, that it was given to");
  }
  return *running;
}

Coordinator& Coordinator::of(Transaction& tx, const Engine& engine) {
  Coordinator& coordinator = of(tx);
  if (coordinator.engine_ != &engine) {
    throw UsageError("a transaction cannot span two opened databases; give one deployment all the stores");
  }
  if (coordinator.in_once_) throw UsageError("the function given to once() must not use the database");
  return coordinator;
}

void Coordinator::run(Engine& engine, BodyRef body, const TransactOptions& options) {
  engine_ = &engine;
  staged_ = engine.deployment().protocol == Protocol::kStaged;
  participants_.begin(engine);
  running = this;
  try {
    for (Waiter waiter(engine, options); !attempt(body);) waiter.wait(obstacle_, precommitted_);
    participants_.commit();
  } catch (...) {
    participants_.roll_back();
    const auto dropped = std::exchange(effects_, {});
    conclude();
    throw;
  }
  effects_.empty() ? conclude() : run_effects();
}

/// Leaves the transaction. The user's objects go last, since their destructors may start another.
void Coordinator::conclude() {
  running = nullptr;
  stages_.clear();
  precommitted_ = 0;
  if (trouble_ != Trouble::kNone) note(Trouble::kNone, nullptr);
  if (!remembered_.empty()) std::exchange(remembered_, {});
}

void Coordinator::run_effects() {
  const auto effects = std::exchange(effects_, {});
  conclude();
  std::exception_ptr first_error;
  for (const auto& effect : effects) {
    try {
      effect();
    } catch (...) {
      if (!std::current_exception()) throw;  // The thread is being cancelled.
      if (!first_error) first_error = std::current_exception();
    }
  }
  if (!first_error) return;
  const std::string message = "the transaction committed, but an on_commit effect threw";
  try {
    std::rethrow_exception(first_error);
  } catch (const std::exception& error) {
    std::throw_with_nested(EffectError(message + ": " + error.what()));
  } catch (...) {
    std::throw_with_nested(EffectError(message));
  }
}

/// True once every stage is precommitted, and false if the open one must be redone.
bool Coordinator::attempt(BodyRef body) {
  entered_ = 0;
  effects_.clear();
  ordered_by_.clear();
  for (Remembered& remembered : remembered_) remembered.used = 0;
  if (trouble_ != Trouble::kNone) note(Trouble::kNone, nullptr);

  try {
    body.call(body.callable, handle_);
  } catch (...) {
    if (!std::current_exception()) throw;  // The thread is being cancelled.
    // The body may turn one of our errors into its own, but not into a commit.
    if (trouble_ != Trouble::kObstacle) note(std::max(trouble_, Trouble::kSuspectError), std::current_exception());
  }

  if (trouble_ == Trouble::kNone) {
    if (entered_ < stages_.size()) diverged();
    if (entered_ == 0 || end_stage()) return true;
  } else if (trouble_ == Trouble::kSuspectError && !replaying()) {
    // An exception thrown on stale reads is only a conflict. A stage precommits its writes too, as it would have on the
    // way to a later stage: otherwise its stores could tell whether there was one.
    if (!staged_) {
      for (std::size_t i = participants_.held(); i < participants_.size(); ++i) participants_[i].drop_writes();
    }
    end_stage();
  }
  if (trouble_ != Trouble::kObstacle) std::rethrow_exception(error_);
  participants_.discard_open_stage();
  if (precommitted_ == 0) stages_.clear();
  return false;
}

void Coordinator::join(BodyRef body) {
  const std::size_t writes_before = writes_;
  try {
    body.call(body.callable, handle_);
  } catch (...) {
    // Half of the inner transaction must not commit, and its writes may be precommitted already.
    if (trouble_ == Trouble::kNone && writes_ != writes_before) {
      note(Trouble::kSuspectError,
           std::make_exception_ptr(RolledBack("a nested transaction threw after it had written, which rolls back the "
                                              "outer one too, although the exception was caught")));
    }
    throw;
  }
}

void Coordinator::note(Trouble trouble, std::exception_ptr error) {
  trouble_ = trouble;
  error_ = std::move(error);
}

void Coordinator::leave() const {
  if (trouble_ == Trouble::kObstacle) throw Retry{};  // NOLINT(bugprone-std-exception-baseclass)
  std::rethrow_exception(error_);
}

void Coordinator::diverged() {
  note(Trouble::kFatalError,
       std::make_exception_ptr(ReplayError(
           "run again after a conflict, the transaction's body did not repeat what it had done on the same reads; "
           "wrap clocks, random numbers and other changing inputs in tx.once()")));
  leave();
}

void Coordinator::out_of_order(const OpenTable& table) {
  const Stage& stage = stages_[entered_ - 1];
  const auto describe = [](const OpenTable& each) {
    return "table '" + each.name + "' {" + detail::join(each.label->members, ", ") + "}";
  };
  std::string message = describe(table) + " is accessed after " + describe(*stage.first_table);
  if (table.label == stage.label) {
    message += " of a greater owner; visit owners in ascending order";
  } else if (table.label->precedes(*stage.label)) {
    message += ", but its stage comes earlier; access it first";
  } else {
    message += ", and nothing orders their stages; declare a SLUICE_STAGE_ORDER and pass it to sluice::open";
  }
  note(Trouble::kSuspectError, std::make_exception_ptr(StageOrderError(message)));
  leave();
}

/// Sends a request to a store. False, with the trouble noted, if the store failed.
template <class Request>
bool Coordinator::ask(Request request) {
  try {
    request();
    return true;
  } catch (const Unavailable&) {
    obstacle_ = {nullptr, std::current_exception()};
    trouble_ = Trouble::kObstacle;
  } catch (const std::exception&) {
    note(Trouble::kFatalError, std::current_exception());
  }
  return false;
}

Workspace& Coordinator::enter(const OpenTable& table, std::string_view owner, bool may_write) {
  if (trouble_ != Trouble::kNone) leave();
  if (entered_ == 0) {
    begin_stage(table);
  } else if (staged_) {
    const StageStep step = compare_stages(*stages_[entered_ - 1].label, owner_, *table.label, owner);
    if (step == StageStep::kOutOfOrder) out_of_order(table);
    if (step == StageStep::kNext) {
      if (!end_stage()) leave();
      begin_stage(table);
    }
  }
  if (ordered_by_.concerns(table) && staged_) guard_order(table, owner, may_write);
  workspace_ = &participants_.open_at(*table.store);
  return *workspace_;
}

inline void Coordinator::begin_stage(const OpenTable& table) {
  ordered_by_.clear();
  if (entered_++ < stages_.size()) {
    if (stages_[entered_ - 1].label != table.label) diverged();
    return;
  }
  const bool next_owner = !stages_.empty() && stages_.back().label == table.label;
  stages_.push_back({table.label, &table, participants_.held(), next_owner ? stages_.back().owner_depth + 1 : 0});
}

void Coordinator::end_replayed_stage() {
  const std::size_t first = stages_[entered_ - 1].first_workspace;
  const std::size_t count = stages_[entered_].first_workspace - first;
  const std::size_t held = participants_.held();
  if (participants_.size() - held != count) diverged();
  for (std::size_t i = 0; i < count; ++i) {
    if (!participants_[held + i].repeats(participants_[first + i])) diverged();
  }
  participants_.discard_open_stage();
}

/// False, with the trouble noted, if the open stage could not precommit.
bool Coordinator::end_stage() {
  if (replaying()) {
    end_replayed_stage();
    return true;
  }
  const Stage& stage = stages_[entered_ - 1];
  Store* conflict = nullptr;
  const std::string_view label = staged_ ? stage.label->name : std::string_view();
  if (!ask([&] { conflict = participants_.precommit(label, stage.owner_depth); })) return false;
  if (conflict != nullptr) {
    obstacle_ = {conflict, nullptr};
    trouble_ = Trouble::kObstacle;
    return false;
  }
  ++precommitted_;
  return true;
}

void Coordinator::guard_order(const OpenTable& table, std::string_view owner, bool may_write) {
  if (replaying()) return;
  try {
    if (!ordered_by_.admit(*engine_, table, owner, may_write)) return;
    for (std::size_t i = 0; i < participants_.size(); ++i) {
      ordered_by_.check_newest_against(*engine_, participants_[i].branch);
    }
  } catch (const OrderedByError&) {
    note(Trouble::kSuspectError, std::current_exception());
    throw;
  }
}

/// The precommitted workspace that the latest access replays.
const Workspace& Coordinator::original() {
  for (std::size_t i = stages_[entered_ - 1].first_workspace; i < stages_[entered_].first_workspace; ++i) {
    if (participants_[i].store == workspace_->store) return participants_[i];
  }
  diverged();
}

RowAccess& Coordinator::touch(const OpenTable& table, RowKey&& key, bool may_write) {
  Workspace& workspace = enter(table, {key.tuple.data(), key.owner_size}, may_write);
  RowAccess& row = workspace.row(*table.stored, std::move(key.tuple));
  owner_ = {row.key.data(), key.owner_size};
  return row;
}

RowAccess& Coordinator::read(const OpenTable& table, RowKey&& key, bool may_write) {
  RowAccess& row = touch(table, std::move(key), may_write);
  if (row.read || row.written) return row;
  if (replaying()) {
    const std::vector<RowAccess>& logged = original().branch.rows;
    const auto index = static_cast<std::size_t>(&row - workspace_->branch.rows.data());
    if (index >= logged.size() || logged[index].table != row.table || logged[index].key != row.key ||
        !logged[index].read) {
      diverged();
    }
    row.seen = logged[index].seen;
  } else if (!ask([&] { row.seen = table.store->get(*table.stored, row.key); })) {
    leave();
  }
  row.read = true;
  return row;
}

void Coordinator::write(RowAccess& row, std::optional<Tuple>&& value) {
  row.value = std::move(value);
  row.written = workspace_->has_writes = true;
  ++writes_;
}

std::vector<std::pair<Tuple, Tuple>> Coordinator::scan(const OpenTable& table, KeyRange range, std::size_t limit) {
  Workspace& workspace = enter(table, range.owner, false);
  owner_ = scanned_owner_ = range.owner;
  if (limit == 0 || !range.contains(range.start())) return {};
  const std::vector<const RowAccess*> writes = workspace.writes_in(*table.stored, range);
  std::size_t wanted = limit;
  for (const RowAccess* write : writes) {
    if (!write->value && wanted != kNoLimit) ++wanted;
  }

  RangeRead read{table.stored.get(), std::move(range), {}};
  const RangeRead* logged = nullptr;
  if (replaying()) {
    const std::vector<RangeRead>& ranges = original().branch.ranges;
    if (workspace.branch.ranges.size() >= ranges.size()) diverged();
    logged = &ranges[workspace.branch.ranges.size()];
    read.seen = logged->seen;
    if (read.seen.size() > wanted || (!read.seen.empty() && !read.range.contains(read.seen.back().key))) diverged();
  } else if (!ask([&] { read.seen = table.store->scan(*table.stored, read.range, wanted); })) {
    leave();
  }
  // Rows past the limit were not looked at, so they need no lock.
  if (read.seen.size() == wanted) {
    read.range.to = read.seen.back().key;
    read.range.to_inclusive = true;
  }
  if (logged != nullptr && (logged->table != read.table || !same_range(logged->range, read.range))) diverged();
  return overlay(workspace.branch.ranges.emplace_back(std::move(read)), writes, limit);
}

const void* Coordinator::remember(const void* site, const std::function<std::shared_ptr<void>()>& compute) {
  // A replay skips a call made inside another's function, so those are kept but never reused.
  if (in_once_) site = nullptr;
  std::size_t index = 0;
  while (index < remembered_.size() && remembered_[index].site != site) ++index;
  if (index == remembered_.size()) remembered_.push_back({site, {}, 0});
  if (!in_once_ && remembered_[index].used < remembered_[index].results.size()) {
    return remembered_[index].results[remembered_[index].used++].get();
  }
  struct Scope {
    bool& flag;
    const bool before = std::exchange(flag, true);
    ~Scope() { flag = before; }
  } const scope{in_once_};
  std::shared_ptr<void> result = compute();
  ++remembered_[index].used;
  return remembered_[index].results.emplace_back(std::move(result)).get();
}

}  // namespace sluice::detail
