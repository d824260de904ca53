#include "analysis/substitution.h"

#include <optional>

namespace sluice::analysis {

const Value& Substitution::address(PathId path) {
  const auto known = addresses_.find(path);
  if (known != addresses_.end()) return known->second;
  Value found = find_address(path);
  cost_ += 1 + found.pointees.size();
  return addresses_.emplace(path, std::move(found)).first->second;
}

Value Substitution::find_address(PathId path) {
  Paths& paths = universe_.paths;
  const Path& theirs = paths[path];
  switch (theirs.kind) {
    case PathKind::kGlobal:
    case PathKind::kCode:
      return universe_.values.pointer_to(path);
    case PathKind::kAllocation: {
      const PathId mine = paths.allocation_through_call(frame_.position, frame_.is_in_loop, path);
      memory_.declare(mine);
      return {{}, {}, IntSet(mine, {}), {}, frame_.fresh_term()};
    }
    case PathKind::kPointee:
      return memory_.as_pointer(content(theirs.parent));
    case PathKind::kReachable:
      return {{}, {}, memory_.reachable(content(theirs.parent)), {}};
    case PathKind::kMember:
      return memory_.field(address(theirs.parent), theirs.step);
    default:
      return {};
  }
}

const Value& Substitution::content(PathId path) {
  const auto known = contents_.find(path);
  if (known != contents_.end()) return known->second;
  const Path& theirs = universe_.paths[path];
  Value found;
  if (universe_.paths[universe_.paths.root(path)].kind != PathKind::kVariable) {
    found = memory_.read(address(path));
  } else if (theirs.kind == PathKind::kMember) {
    found = universe_.values.member(content(theirs.parent), theirs.step);
  } else if (theirs.step >= 1 && theirs.step <= arguments_.size()) {
    found = arguments_[theirs.step - 1];
  }
  return contents_.emplace(path, std::move(found)).first->second;
}

// Place by place, since joining unlike objects first would give each the members of all the others.
const Taint& Substitution::influence(PathId path) {
  const auto known = influences_.find(path);
  if (known != influences_.end()) return known->second;
  Taint all;
  if (universe_.paths[universe_.paths.root(path)].kind == PathKind::kVariable) {
    all = universe_.values.flatten(content(path));
  } else {
    cost_ += address(path).pointees.size();
    address(path).pointees.for_each([&](PathId place, Present) {
      all.absorb(universe_.values.flatten(memory_.read({{}, {}, IntSet(place, {}), {}})));
    });
  }
  return influences_.emplace(path, std::move(all)).first->second;
}

std::uint32_t Substitution::source_atom(std::uint32_t bits) {
  const Atom atom(bits);
  Source source = universe_.sources[atom.number()];
  if (source.owner == kUnknownTerm) return bits;
  source.owner = frame_.as_owner(term(source.owner));
  return Atom::source(universe_.sources.intern(source), atom.facets()).bits();
}

Taint Substitution::taint(const Taint& theirs, const Taint& pc) {
  Taint mine;
  cost_ += theirs.size();
  theirs.for_each([&](std::uint32_t bits, TraceId inner) {
    const Atom atom(bits);
    if (!atom.is_input()) return mine.insert(source_atom(bits), inner);
    const Taint given = restricted_to(atom.is_caller_pc() ? pc : influence(atom.number()), atom.facets());
    if (inner == 0) {
      mine.absorb(given);
      return;
    }
    cost_ += given.size();
    given.for_each([&](std::uint32_t actual, TraceId outer) {
      if (!mine.contains(actual)) mine.set(actual, universe_.traces.join(outer, {StepKind::kCall, frame_.site}, inner));
    });
  });
  return mine;
}

Value Substitution::value(const Value& theirs, const Taint& pc) {
  Values& values = universe_.values;
  cost_ += 1 + theirs.copies.size() + theirs.pointees.size();
  std::optional<Value> copied;
  theirs.copies.for_each([&](PathId input, Present) {
    if (copied) {
      values.absorb(*copied, content(input));
    } else {
      copied = content(input);
    }
  });
  Value added = tainted(taint(theirs.taint, pc));
  theirs.pointees.for_each([&](PathId path, Present) { added.pointees.absorb(address(path).pointees); });
  Value mine = copied.value_or(Value());
  if (added.pointees.empty()) {
    values.add_taint(mine, added.taint);
  } else {
    values.absorb(mine, added);
  }
  theirs.members.for_each([&](auto step, const Value& member) { mine.members.set(step, value(member, pc)); });
  mine.identity = term(theirs.identity);
  return mine;
}

TermId Substitution::term(TermId theirs) {
  Term mine = universe_.terms[theirs];
  Paths& paths = universe_.paths;
  switch (mine.kind) {
    case TermKind::kUnknown:
    case TermKind::kAnyOwner:
    case TermKind::kConstant:
      return theirs;
    case TermKind::kEntry: {
      const Path& path = paths[mine.detail];
      const bool is_owner = path.kind == PathKind::kMember && path.step == ir::kOwnerStep;
      const TermId found = is_owner ? memory_.owner_at(address(path.parent)) : content(mine.detail).identity;
      return found != kUnknownTerm ? found : frame_.fresh_term(ir::kNoSymbol, theirs);
    }
    case TermKind::kAddress:
      return paths[mine.detail].kind == PathKind::kGlobal ? theirs : frame_.fresh_term(ir::kNoSymbol, theirs);
    case TermKind::kComputed:
      return frame_.fresh_term(mine.variable, theirs);
    case TermKind::kElement:
      if (paths[mine.detail].kind != PathKind::kCode) {
        Value pointer = address(mine.detail);
        pointer.identity = term(mine.left);
        const TermId found = memory_.read(pointer).identity;
        return found != kUnknownTerm ? found : frame_.fresh_term(ir::kNoSymbol, theirs);
      }
      [[fallthrough]];
    default:
      mine.left = term(mine.left);
      mine.right = term(mine.right);
      return universe_.terms.make(mine);
  }
}

std::uint32_t Substitution::access(std::uint32_t number) {
  Access access = universe_.accesses[number];
  ++cost_;
  if (access.owner == kUnknownTerm) return number;
  access.owner = frame_.as_owner(term(access.owner));
  return universe_.accesses.intern(access);
}

Sink Substitution::sink(std::uint32_t number) {
  Sink sink = universe_.sinks[number];
  sink.owner = frame_.as_owner(term(sink.owner));
  return sink;
}

Witness Substitution::witness(const Witness& theirs) {
  if (callee_.is(ir::kIsLambda) && theirs.anchor != 0) return theirs;
  Witness mine = frame_.here(theirs.symbol, theirs.writes);
  mine.descent = theirs.descent;
  if (theirs.anchor != 0) {
    const StepKind kind = theirs.descent == 0 ? StepKind::kUse : StepKind::kCall;
    mine.descent = universe_.traces.join(0, {kind, theirs.anchor, theirs.symbol}, theirs.descent);
  }
  return mine;
}

}  // namespace sluice::analysis
