// A transaction's branches, and the messages that precommit and end them.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/engine.h"
#include "engine/workspace.h"

namespace sluice::detail {

/// The workspaces in stage order: first those that are precommitted ("held"), then those of the open stage.
class Participants {
 public:
  void begin(Engine& engine) { engine_ = &engine; }

  std::size_t held() const { return held_; }
  std::size_t size() const { return size_; }
  Workspace& operator[](std::size_t index) { return *pool_[index]; }

  /// The open stage's workspace at this store.
  Workspace& open_at(Store& store) {
    for (std::size_t i = held_; i < size_; ++i) {
      if (pool_[i]->store == &store) return *pool_[i];
    }
    if (size_ == pool_.size()) pool_.push_back(std::make_unique<Workspace>());
    pool_[size_]->store = &store;
    return *pool_[size_++];
  }

  void discard_open_stage() { truncate(held_); }

  /// Precommits the open stage on all of its stores, or on none. Returns the store that had a conflict, or null.
  /// Store errors propagate, and then too the stage holds nothing.
  Store* precommit(std::string_view conflict_label, std::size_t owner_depth);

  /// Both end every held branch and leave this ready for another transaction, even when `commit` throws.
  void commit();
  void roll_back();

 private:
  void truncate(std::size_t size);
  void name(Branch& branch);
  void withdraw_stage(std::size_t failed, bool maybe_prepared);
  bool release_reads(std::size_t first, std::size_t end);
  bool finish_writes(std::size_t first, std::size_t end, std::optional<Outcome> outcome);
  bool decide();
  void forget_id();

  Engine* engine_ = nullptr;
  std::vector<std::unique_ptr<Workspace>> pool_;
  std::size_t held_ = 0;
  std::size_t size_ = 0;
  std::string id_;  // Drawn when the first branch is prepared.
  std::vector<Branch*> carried_;
};

}  // namespace sluice::detail
