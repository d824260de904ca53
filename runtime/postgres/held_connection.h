// The connection that a branch keeps from its precommit to its end.
#pragma once

#include <sluice/store.h>

#include <optional>
#include <string>

#include "postgres/heartbeat.h"
#include "postgres/pool.h"

namespace sluice::postgres {

struct HeldConnection final : Branch::Hold {
  HeldConnection(Pool::Loan loan, std::string prepared_as, Heartbeat& heartbeat)
      : connection(std::move(loan)), gid(std::move(prepared_as)), watch(std::in_place, heartbeat, *connection) {}

  /// Takes the branch's connection back from the heartbeat.
  static HeldConnection& reclaim(Branch& branch) {
    auto& held = static_cast<HeldConnection&>(*branch.hold);
    held.watch.reset();
    return held;
  }

  Pool::Loan connection;
  std::string gid;  ///< Empty for a read-only branch.
  std::optional<Heartbeat::Watch> watch;
  bool tried_to_decide = false;
  bool committed = false;
};

}  // namespace sluice::postgres
