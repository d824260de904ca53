// Which functions can meet a label. Most of a code base cannot, and is not worth analysing on its own.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "ir/program.h"

namespace sluice::analysis {

class Relevance {
 public:
  /// Starts with the functions that name a label or open a transaction, and with all that lead to those.
  explicit Relevance(const ir::Program& program);

  bool includes(std::uint32_t function) const { return is_relevant_[function]; }

  /// Adds the functions that name one of these, and all that lead to those. Returns whether any was new.
  bool add_users_of(std::vector<ir::SymbolId> symbols);

 private:
  void add(std::uint32_t function, std::vector<ir::SymbolId>& waiting);

  const ir::Program& program_;
  std::vector<bool> is_relevant_;
  std::unordered_map<ir::SymbolId, std::vector<std::uint32_t>> users_;  // Of the symbols not yet followed.
};

}  // namespace sluice::analysis
