// Computes summaries on demand, once for each function and context, and recursive ones to a fixed point.
#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <unordered_map>
#include <vector>

#include "analysis/summary.h"

namespace sluice::analysis {

/// Thrown when the analysis of one entry point takes more than its share of work or stack.
struct OverBudget {};

class Solver {
 public:
  explicit Solver(Universe& universe);

  /// For an entry point. Null if it goes over budget.
  const Summary* solve(std::uint32_t function, const Context& context);

  /// For a call. Inside a recursion it is the approximation so far.
  const Summary& summary(std::uint32_t function, const Context& context);

  /// The definitions of a function: more than one only if several programs were linked.
  const std::vector<std::uint32_t>& bodies(ir::SymbolId function) const;
  /// What a virtual call can reach, given the possible classes of the receiver; kNoSymbol stands for any class.
  std::vector<ir::SymbolId> overriders(ir::SymbolId method, const std::vector<ir::SymbolId>& classes) const;

  void spend(std::uint64_t work);

 private:
  static constexpr std::uint32_t kNoCycle = std::numeric_limits<std::uint32_t>::max();

  enum class Progress : std::uint8_t { kNotStarted, kInCycle, kDone };

  struct Entry {
    Summary summary;
    Progress progress = Progress::kNotStarted;
    std::uint32_t visit = 0;
    bool grew = false;
  };

  void compute(Entry& entry, std::uint32_t function, const Context& context);
  bool derives_from(ir::SymbolId derived, ir::SymbolId base) const;

  Universe& universe_;
  std::vector<std::map<Context, Entry>> entries_;  // By function.
  std::unordered_map<ir::SymbolId, std::vector<std::uint32_t>> bodies_;
  std::unordered_map<ir::SymbolId, std::vector<ir::SymbolId>> overriders_;
  // As in Tarjan's algorithm: the entries of unfinished cycles, and the earliest that the current one has used.
  std::vector<Entry*> open_;
  std::uint32_t earliest_used_ = kNoCycle;
  std::uint32_t visits_ = 0;
  std::uint64_t budget_per_entry_point_ = 0;
  std::uint64_t left_for_entry_point_ = 0;
  std::uint64_t left_in_all_ = 0;
};

}  // namespace sluice::analysis
