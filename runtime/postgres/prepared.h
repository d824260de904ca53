// PostgreSQL's prepared transactions: naming, listing and finishing them.
#pragma once

#include <sluice/store.h>

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "postgres/connection.h"

namespace sluice::postgres {

/// What the gids of this branch start with.
std::string gid_prefix(const BranchName& name);

/// "sluice1:LOG:TRANSACTION:BRANCH:PID:START". The coordinator keeps the connection to that backend until it finishes
/// the branch, so others can tell whether it lives.
std::string make_gid(const BranchName& name, const Backend& backend);

struct PreparedTransaction {
  std::string gid;
  std::string role;
  /// Whether the connected role can finish it as it is, or else after SET ROLE.
  bool is_ours = false;
  bool may_set_role = false;
  std::chrono::milliseconds age{0};
  /// Missing if Sluice did not prepare it.
  std::optional<BranchName> name = {};
  PreparedBranch::Coordinator coordinator = PreparedBranch::Coordinator::kUnknown;
};

/// Those of the connected database. A coordinator counts as alive until it misses three heartbeats.
std::vector<PreparedTransaction> list_prepared(Connection& connection, std::chrono::milliseconds heartbeat);

/// False if it was finished already.
bool finish_prepared(Connection& connection, const std::string& gid, Outcome outcome);

/// Returns once that backend can no longer prepare anything.
void end_backend(Connection& connection, const Backend& backend);

}  // namespace sluice::postgres
