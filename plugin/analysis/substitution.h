// Translates what a summary says about its inputs into the terms of one caller, in the state just before the call.
#pragma once

#include <unordered_map>
#include <vector>

#include "analysis/frame.h"
#include "analysis/memory.h"

namespace sluice::analysis {

class Substitution {
 public:
  Substitution(Frame& caller, const std::vector<Value>& arguments, const ir::Symbol& callee)
      : frame_(caller), universe_(caller.universe), memory_(caller), arguments_(arguments), callee_(callee) {}

  /// A pointer to the caller's places that the callee's path stands for.
  const Value& address(PathId path);
  const Value& content(PathId path);

  /// `pc` replaces the atom for the caller's pc.
  Taint taint(const Taint& theirs, const Taint& pc);
  Value value(const Value& theirs, const Taint& pc);
  TermId term(TermId theirs);
  std::uint32_t source_atom(std::uint32_t bits);
  std::uint32_t access(std::uint32_t number);
  Sink sink(std::uint32_t number);
  /// Moves the anchor to the call.
  Witness witness(const Witness& theirs);

  /// The nodes translated so far, as a measure of work.
  std::uint64_t cost() const { return cost_; }

 private:
  Value find_address(PathId path);
  const Taint& influence(PathId path);

  Frame& frame_;
  Universe& universe_;
  Memory memory_;
  const std::vector<Value>& arguments_;
  const ir::Symbol& callee_;
  std::unordered_map<PathId, Value> addresses_;
  std::unordered_map<PathId, Value> contents_;
  std::unordered_map<PathId, Taint> influences_;
  std::uint64_t cost_ = 0;
};

}  // namespace sluice::analysis
