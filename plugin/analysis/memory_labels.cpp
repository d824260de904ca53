// The part of Memory that applies labels: what is an access, what a read yields, and what a write must respect.
#include <algorithm>
#include <optional>

#include "analysis/memory.h"

namespace sluice::analysis {
namespace {

Taint without(Taint taint, const Taint& dropped) {
  if (taint.size() < dropped.size()) {
    taint.for_each([&](std::uint32_t atom, TraceId) {
      if (dropped.contains(atom)) taint.erase(atom);
    });
  } else {
    dropped.for_each([&](std::uint32_t atom, TraceId) { taint.erase(atom); });
  }
  return taint;
}

Value tainted_at(Values& values, Value whole, const std::vector<ir::SymbolId>& steps, std::size_t depth,
                 const Taint& taint) {
  if (depth == steps.size()) {
    values.add_taint(whole, taint);
  } else {
    whole.members.set(steps[depth], tainted_at(values, values.member(whole, steps[depth]), steps, depth + 1, taint));
  }
  return whole;
}

}  // namespace

Place Memory::describe(PathId path) {
  const Path& last = paths_[path];
  if (last.kind != PathKind::kMember) return describe_root(path);
  Place place = describe(last.parent);
  const ir::Symbol& field = universe_.symbol(last.step);
  if (paths_.is_input(path) && (!field.label.empty() || field.is(ir::kAmongLabelled))) {
    note_use(last.root, kTouched | kHoldsAccessedField);
  }
  enclose(place, last.step, last.parent, true);
  return place;
}

Place Memory::describe_root(PathId root) {
  const Path& start = paths_[root];
  Place place;
  if (start.kind == PathKind::kGlobal) {
    enclose(place, start.step, 0, true);
    return place;
  }
  if (!paths_.is_input(root)) {
    if (start.kind == PathKind::kAllocation && !start.is_solely_owned) return place;
    const auto known = frame_.privacy.find(root);
    place.privacy = known != frame_.privacy.end() ? known->second : Privacy::kPrivate;
    if (!universe_.symbol(name_of(root)).is(ir::kIsReference)) {
      enclose(place, name_of(root), paths_.pointee(paths_.variable(1)), false);
    }
    return place;
  }

  const Path& pointer = paths_[start.parent];
  if (start.kind == PathKind::kPointee && pointer.kind == PathKind::kMember && pointer.step == ir::kOwnedStep) {
    place = describe(start.parent);
  }
  note_use(root, kTouched);
  const auto fact = frame_.context.facts.find(root);
  if (fact != frame_.context.facts.end()) {
    place.privacy = std::max(place.privacy, fact->second.privacy);
    for (const Guard& guard : fact->second.guards) place.enclosures.push_back({guard, root, true});
  }
  if (start.kind == PathKind::kPointee && pointer.kind == PathKind::kVariable) {
    if (pointer.step == 1 && frame_.symbol().is(ir::kBuildsReceiver)) place.privacy = Privacy::kPrivate;
    if (universe_.symbol(name_of(start.parent)).is(ir::kIsReference)) {
      enclose(place, name_of(start.parent), paths_.pointee(paths_.variable(1)), false);
    }
  }
  return place;
}

void Memory::enclose(Place& place, ir::SymbolId symbol, PathId object, bool can_be_accessed) {
  const ir::Symbol& data = universe_.symbol(symbol);
  if (data.is(ir::kUnshared)) place.privacy = Privacy::kPrivate;
  if (data.label.empty()) {
    if (data.is(ir::kAmongLabelled) && place.enclosures.empty() && place.privacy == Privacy::kShared) {
      place.enclosures.push_back({{symbol, true, false, place.privacy}, object});
    }
    return;
  }
  const bool is_accessed = can_be_accessed && place.privacy != Privacy::kPrivate;
  for (Place::Enclosure& outer : place.enclosures) {
    // A parameter's label adds to that of the field which it refers to.
    outer.guard.is_target &= !can_be_accessed;
    outer.guard.is_accessed &= !is_accessed;
  }
  place.enclosures.push_back({{symbol, true, is_accessed, is_accessed ? place.privacy : Privacy::kPrivate}, object});
}

TermId Memory::owner(const Place::Enclosure& enclosure, const Value& pointer) {
  const ir::Symbol& data = universe_.symbol(enclosure.guard.symbol);
  if (!universe_.terms.enabled() || data.related.empty() || enclosure.object == 0) return kUnknownTerm;
  if (enclosure.is_from_caller) {
    return universe_.terms.make({TermKind::kEntry, 0, 0, paths_.member(enclosure.object, ir::kOwnerStep)});
  }
  if (data.kind == ir::Kind::kField && pointer.pointees.size() > 1) {
    return universe_.terms.make({TermKind::kElement, pointer.identity, 0, paths_.code(data.related[0])});
  }
  return read({{}, {}, IntSet(paths_.member(enclosure.object, data.related[0]), {}), {}, pointer.identity}).identity;
}

TermId Memory::owner_at(const Value& pointer) {
  if (pointer.pointees.empty()) return kUnknownTerm;
  const Place place = describe(pointer.pointees.first_key());
  return place.enclosures.empty() ? kUnknownTerm : owner(place.enclosures.back(), pointer);
}

// An iterator into a labelled container has its label, but the container is one row whichever element is taken.
Taint Memory::choice_of(const Value& pointer, const Taint& own_label) { return without(pointer.taint, own_label); }

bool Memory::is_persistent(const Place& place) const {
  return std::any_of(place.enclosures.begin(), place.enclosures.end(), [](const Place::Enclosure& enclosure) {
    return enclosure.guard.is_target && enclosure.guard.is_accessed && enclosure.guard.privacy == Privacy::kShared &&
           !enclosure.is_from_caller;
  });
}

namespace {

bool is_access(const Guard& guard, const TransactionState& transaction) {
  return guard.is_accessed && (guard.privacy == Privacy::kShared || transaction.is_open());
}

}  // namespace

Taint Memory::observe(const Place& place, const Value& pointer) {
  Taint taint;
  for (const Place::Enclosure& enclosure : place.enclosures) {
    const ir::SymbolId data = enclosure.guard.symbol;
    const Label label = universe_.policy.label_of(data);
    const TermId holder = frame_.as_owner(owner(enclosure, pointer));
    const Taint source = universe_.source_taint({label.readers, label.writers, holder},
                                                universe_.traces.join(0, {StepKind::kSource, frame_.site, data}));
    if (is_access(enclosure.guard, frame_.state.transaction)) {
      transactions_.access(data, holder, false, choice_of(pointer, source));
    }
    taint.absorb(source);
  }
  return taint;
}

Value Memory::load(const Value& address, const ir::Instruction& instruction) {
  const Value pointer = as_pointer(address);
  Value value;
  if (instruction.has(ir::kRaw)) {
    value = read(pointer);
  } else {
    // Alternatives, so none of these accesses follows another.
    const AccessSet before = frame_.state.transaction.last;
    AccessSet after = pointer.pointees.empty() ? before : AccessSet();
    Taint labels;
    bool is_all_persistent = instruction.has(ir::kScalar);
    pointer.pointees.for_each([&](PathId path, Present) {
      const Place place = describe(path);
      is_all_persistent &= is_persistent(place);
      labels.absorb(observe(place, pointer));
      after.absorb(std::exchange(frame_.state.transaction.last, before));
    });
    frame_.state.transaction.last = after;
    // Others write shared data too, so its label is all that is known of it.
    if (!is_all_persistent || universe_.terms.enabled()) value = read(pointer);
    if (is_all_persistent) value = {{}, {}, {}, {}, value.identity};
    values_.add_taint(value, labels);
    for (const std::vector<ir::SymbolId>& part : universe_.symbol(instruction.symbol).lists) {
      Value inner = pointer;
      for (const ir::SymbolId step : part) inner = field(inner, step);
      Taint label;
      inner.pointees.for_each([&](PathId path, Present) { label.absorb(observe(describe(path), inner)); });
      value = tainted_at(values_, std::move(value), part, 0, label);
    }
  }
  if (instruction.has(ir::kNumber)) value = {values_.flatten(value), {}, value.pointees, {}, value.identity};
  if (instruction.has(ir::kDeep)) values_.add_taint(value, deep_taint(value, instruction.has(ir::kRaw)));
  values_.add_taint(value, pointer.taint);
  return value;
}

Taint Memory::deep_taint(const Value& value, bool is_raw) {
  Taint taint = values_.flatten(value);
  reachable(value).for_each([&](PathId path, Present) {
    taint.absorb(values_.flatten(read_path(path)));
    if (!is_raw) taint.absorb(observe(describe(path), values_.pointer_to(path)));
  });
  return taint;
}

void Memory::check_write(PathId path, const Place& place, const Value& pointer, const Value& value, bool initialises) {
  if (place.enclosures.empty()) return;
  const PathId root = paths_.root(path);
  initialises |= frame_.symbol().is(ir::kBuildsReceiver) && root == paths_.pointee(paths_.variable(1));
  // A variable is dead before anyone could learn whether the function was called.
  const bool is_local = paths_[root].kind == PathKind::kVariable;
  Taint pc = is_local ? frame_.pc() : frame_.full_pc();
  Taint data = values_.flatten(value);
  if (is_local) data.erase(Atom::caller_pc().bits());
  if (initialises) data = without(data, std::exchange(pc, {}));

  for (const Place::Enclosure& enclosure : place.enclosures) {
    const ir::SymbolId target = enclosure.guard.symbol;
    const Label label = universe_.policy.label_of(target);
    const TermId holder = frame_.as_owner(owner(enclosure, pointer));
    if (is_access(enclosure.guard, frame_.state.transaction)) {
      const Taint own_label = universe_.source_taint({label.readers, label.writers, holder}, 0);
      transactions_.access(target, holder, true, choice_of(pointer, own_label));
    }
    if (!enclosure.guard.is_target) continue;
    const SinkKind kind = universe_.symbol(target).label.empty() ? SinkKind::kAmongLabelled : SinkKind::kTarget;
    const Sink sink{kind, label.readers, label.writers, holder};
    const Witness where = frame_.here(target, true);
    monitor_.demand(sink, pc, where, Via::kPc);
    monitor_.demand(sink, data, where, Via::kValue);
    if (!initialises) monitor_.demand(sink, pointer.taint, where, Via::kChoice);
  }
}

void Memory::store(const Value& address, const Value& value, const ir::Instruction& instruction) {
  const Value pointer = as_pointer(address);
  const bool is_weak = instruction.has(ir::kWeak) || !is_single(pointer.pointees);
  const AccessSet before = frame_.state.transaction.last;
  AccessSet after = pointer.pointees.empty() ? before : AccessSet();
  pointer.pointees.for_each([&](PathId path, Present) {
    Value stored = value;
    bool is_kept = true;
    if (!instruction.has(ir::kRaw)) {
      const Place place = describe(path);
      check_write(path, place, pointer, value, instruction.has(ir::kInitialises));
      for (const std::vector<ir::SymbolId>& part : universe_.symbol(instruction.symbol).lists) {
        PathId inner = path;
        Value member = value;
        for (const ir::SymbolId step : part) {
          inner = paths_.member(inner, step);
          member = values_.member(member, step);
        }
        check_write(inner, describe(inner), pointer, member, instruction.has(ir::kInitialises));
      }
      is_kept = !instruction.has(ir::kScalar) || !is_persistent(place) || universe_.terms.enabled();
    }
    after.absorb(std::exchange(frame_.state.transaction.last, before));
    if (!is_kept) return;
    if (const ir::SymbolId name = name_of(path); !universe_.symbol(name).name.empty() && !instruction.has(ir::kRaw)) {
      stored.taint = values_.extended(stored.taint, {StepKind::kStore, frame_.site, name});
    }
    values_.add_taint(stored, united(paths_.is_input(path) ? frame_.full_pc() : frame_.pc(), pointer.taint));
    write(IntSet(path, {}), stored, is_weak);
  });
  frame_.state.transaction.last = after;
}

}  // namespace sluice::analysis
