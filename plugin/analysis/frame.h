// One pass over one function in one context: the state now, and the summary so far.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>
#include <unordered_map>
#include <vector>

#include "analysis/summary.h"

namespace sluice::analysis {

/// The accesses of one instruction, kept to check operands whose order is open.
struct OperandAccesses {
  AccessSet accesses;
  Relations relations;
  Depths depths = kOutside;
};

struct Frame {
  Frame(Universe& shared, std::uint32_t function_index, const Context& call_context)
      : universe(shared),
        index(function_index),
        function(shared.program.functions[function_index]),
        context(call_context) {
    summary.function = index;
  }

  const ir::Symbol& symbol() const { return universe.symbol(function.symbol); }
  Witness here(ir::SymbolId what = ir::kNoSymbol, bool writes = false) const { return {site, index, what, writes}; }

  /// What decides, within this function, that the current instruction runs.
  Taint pc() const { return state.pc.taint(); }
  /// The same with the callers' pc.
  Taint full_pc() const { return united(pc(), Taint(Atom::caller_pc().bits(), 0)); }
  /// The same with the failures that would have ended the transaction by now.
  Taint observable_pc() const { return united(full_pc(), state.transaction.doubt); }

  /// A name for a value that the current instruction computes.
  TermId fresh_term(ir::SymbolId variable = ir::kNoSymbol, TermId inner = kUnknownTerm) {
    return universe.terms.make({TermKind::kComputed, inner, kUnknownTerm, position, variable});
  }

  /// Returns the term, having noted that some label now has it as its owner.
  TermId as_owner(TermId term) {
    owners_computed_before = std::max(owners_computed_before, universe.terms[term].computed_before);
    return term;
  }

  Universe& universe;
  std::uint32_t index;
  const ir::Function& function;
  const Context& context;
  bool has_no_caller = false;  ///< Nothing can be left to a caller.

  State state;
  std::uint32_t position = 0;
  ir::SiteId site = 0;
  std::uint64_t work = 0;  ///< Not yet charged to the budget.
  bool is_in_loop = false;
  bool runs_once = false;  ///< A retry does not repeat the current call.

  Summary summary;
  std::set<std::tuple<Check, ir::SiteId, bool>> reported;
  std::map<std::uint32_t, std::vector<Event>> events;  ///< By position; a later visit replaces an earlier.
  std::map<std::uint32_t, OperandAccesses> operand_accesses;

  std::unordered_map<PathId, Privacy> privacy;        ///< Of the variables and allocations that are not kPrivate.
  std::unordered_map<PathId, IntSet> written_beyond;  ///< The written roots that pointers within each path lead to.
  IntSet overwritten;                                 ///< The roots that were taken to be single objects.
  IntSet indexed;                                     ///< The paths that pointer arithmetic shows to be arrays.
  bool must_restart = false;

  bool is_one_case = false;  ///< How two owners compare is assumed, so some branches are known.
  std::uint32_t owners_computed_before = 0;
  bool has_unproven_owners = false;
  std::vector<TermId> comparisons;  ///< Of two inputs.
};

}  // namespace sluice::analysis
