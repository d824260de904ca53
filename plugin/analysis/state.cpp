#include "analysis/state.h"

#include <algorithm>

namespace sluice::analysis {

void Pc::branch(std::uint32_t meeting_depth, const Taint& condition) {
  Taint all = taint();
  if (!all.absorb(condition)) return;
  const bool shares_meeting = top_ && top_->depth == meeting_depth;
  top_ = std::make_shared<const Branch>(Branch{meeting_depth, std::move(all), shares_meeting ? top_->below : top_});
}

void Pc::arrive(std::uint32_t depth) {
  while (top_ && top_->depth >= depth) top_ = top_->below;
}

void Pc::make_permanent() {
  if (top_ && top_->depth != 0) top_ = std::make_shared<const Branch>(Branch{0, top_->taint, nullptr});
}

bool Pc::absorb(const Pc& other) {
  Stack joined = join(top_, other.top_);
  return std::exchange(top_, joined) != joined;
}

Pc::Stack Pc::join(const Stack& a, const Stack& b) {
  if (!b || a == b) return a;
  if (!a) return b;
  const std::uint32_t depth = std::max(a->depth, b->depth);
  Stack below = join(a->depth == depth ? a->below : a, b->depth == depth ? b->below : b);
  Taint taint = a->taint;
  const bool grew = taint.absorb(b->taint);
  if (!grew && below == (a->depth == depth ? a->below : a)) return a;
  return std::make_shared<const Branch>(Branch{depth, std::move(taint), std::move(below)});
}

bool Abort::absorb(const Abort& other) {
  // The place is that of the latest abort to bring something new.
  if (!decision.absorb(other.decision)) return false;
  where = other.where;
  return true;
}

namespace {

bool absorb_memory(Universe& universe, IntMap<Value>& memory, const IntMap<Value>& other) {
  const IntMap<Value> before = memory;
  IntMap<Value>::for_each_difference(before, other, [&](PathId root, const Value* mine, const Value* theirs) {
    if ((mine == nullptr || theirs == nullptr) && !universe.paths.is_input(root)) {
      if (theirs != nullptr) memory.set(root, *theirs);
      return;
    }
    Value joined = mine != nullptr ? *mine : universe.values.initial(root);
    if (universe.values.absorb(joined, theirs != nullptr ? *theirs : universe.values.initial(root))) {
      memory.set(root, std::move(joined));
    }
  });
  return !memory.is(before);
}

}  // namespace

bool absorb(Universe& universe, State& state, const State& other) {
  const auto join_values = [&](Value& mine, const Value& theirs) { return universe.values.absorb(mine, theirs); };
  bool grew = absorb_memory(universe, state.memory, other.memory);
  grew |= state.pc.absorb(other.pc);
  grew |= Terms::weaken(state.relations, other.relations);
  grew |= state.exceptions.absorb(other.exceptions, join_values);

  TransactionState& mine = state.transaction;
  const TransactionState& theirs = other.transaction;
  if (!mine.is_open()) mine.opened_at = theirs.opened_at;
  grew |= (theirs.depths & ~mine.depths) != 0;
  mine.depths |= theirs.depths;
  grew |= mine.last.absorb(theirs.last);
  grew |= mine.seen.absorb(theirs.seen);
  grew |= absorb_aborts(mine.undone, theirs.undone);
  grew |= mine.effects.absorb(theirs.effects);
  grew |= mine.deferred.absorb(theirs.deferred, join_values);
  grew |= mine.doubt.absorb(theirs.doubt);
  grew |= mine.commit_pc.absorb(theirs.commit_pc);
  return grew;
}

void forget_owners(Universe& universe, State& state, std::uint32_t position) {
  const auto is_stale = [&](TermId owner) { return universe.terms[owner].computed_before > position; };
  const auto aged_taint = [&](Taint taint) {
    taint.for_each([&](std::uint32_t bits, TraceId trace) {
      const Atom atom(bits);
      if (atom.is_input() || !is_stale(universe.sources[atom.number()].owner)) return;
      Source source = universe.sources[atom.number()];
      source.owner = kUnknownTerm;
      taint.erase(bits);
      taint.insert(Atom::source(universe.sources.intern(source), atom.facets()).bits(), trace);
    });
    return taint;
  };
  const auto age_keys = [&](IntMap<Witness>& events, auto& table) {
    events.for_each([&](std::uint32_t number, const Witness& witness) {
      auto event = table[number];
      if (!is_stale(std::exchange(event.owner, kUnknownTerm))) return;
      events.erase(number);
      events.insert(table.intern(event), witness);
    });
  };
  TransactionState& transaction = state.transaction;
  for (IntMap<Value>* values : {&state.memory, &transaction.deferred}) {
    values->for_each([&](auto key, const Value& value) { values->set(key, Values::map_taints(value, aged_taint)); });
  }
  state.pc.map_taints(aged_taint);
  transaction.doubt = aged_taint(transaction.doubt);
  age_keys(transaction.last, universe.accesses);
  age_keys(transaction.seen, universe.accesses);
  age_keys(transaction.effects, universe.sinks);
}

}  // namespace sluice::analysis
