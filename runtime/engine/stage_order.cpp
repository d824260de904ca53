#include "engine/stage_order.h"

#include <algorithm>
#include <set>

namespace sluice {

bool Hierarchy::acts_for(const std::string& actor, const std::string& principal) const {
  if (actor == principal || principal == detail::kAnyone) return true;
  std::set<std::string_view> seen;
  std::vector<const std::string*> pending{&actor};
  while (!pending.empty()) {
    const auto found = direct.find(*pending.back());
    pending.pop_back();
    if (found == direct.end()) continue;
    for (const std::string& next : found->second) {
      if (next == principal) return true;
      if (seen.insert(next).second) pending.push_back(&next);
    }
  }
  return false;
}

bool Hierarchy::acts_for_any(const std::string& actor, const Principals& principals) const {
  return std::any_of(principals.begin(), principals.end(), [&](const auto& each) { return acts_for(actor, each); });
}

bool Hierarchy::includes(const Principals& outer, const Principals& inner) const {
  return std::all_of(inner.begin(), inner.end(), [&](const auto& each) { return acts_for_any(each, outer); });
}

Principals Hierarchy::canonical(Principals principals) const {
  std::sort(principals.begin(), principals.end());
  principals.erase(std::unique(principals.begin(), principals.end()), principals.end());
  Principals result;
  for (const std::string& member : principals) {
    const auto covers = [&](const std::string& other) { return other != member && acts_for(member, other); };
    if (std::none_of(principals.begin(), principals.end(), covers)) result.push_back(member);
  }
  return result;
}

Principals Hierarchy::conflict_label(const TableLabel& label) const {
  Principals all = label.readers;
  all.insert(all.end(), label.writers.begin(), label.writers.end());
  all.insert(all.end(), label.conflicts.begin(), label.conflicts.end());
  return canonical(std::move(all));
}

namespace detail {
namespace {

/// Whether `from` is `to`, or comes before it.
bool reaches(const Hierarchy& hierarchy, const std::vector<StageEdge>& edges, const Principals& from,
             const Principals& to) {
  std::vector<bool> taken(edges.size());
  std::vector<const Principals*> pending{&from};
  while (!pending.empty()) {
    const Principals& label = *pending.back();
    pending.pop_back();
    if (hierarchy.includes(label, to)) return true;
    for (std::size_t i = 0; i < edges.size(); ++i) {
      if (taken[i] || !hierarchy.includes(label, edges[i].earlier)) continue;
      taken[i] = true;
      pending.push_back(&edges[i].later);
    }
  }
  return false;
}

}  // namespace

std::string join(const Principals& principals, std::string_view separator) {
  std::string text;
  for (const std::string& name : principals) text.append(text.empty() ? "" : separator).append(name);
  return text;
}

bool mentions(const Principals& principals, std::string_view name) {
  return std::find(principals.begin(), principals.end(), name) != principals.end();
}

void check_acyclic(const Hierarchy& hierarchy, const std::vector<StageEdge>& edges) {
  for (const StageEdge& edge : edges) {
    if (!reaches(hierarchy, edges, edge.later, edge.earlier)) continue;
    throw LabelError("the stage order puts {" + join(edge.earlier, ", ") + "} before {" + join(edge.later, ", ") +
                     "}, which contradicts the labels themselves, another declared order, or the order that the "
                     "stores have recorded; transactions could deadlock");
  }
}

const StageLabel& StageOrder::intern(const Hierarchy& hierarchy, const Principals& members) {
  StageLabel label{join(members), members, mentions(members, kOwner), labels_.size(), {}};
  for (const StageLabel& known : labels_) {
    if (known.members == members) return known;
    if (reaches(hierarchy, edges_, members, known.members)) {
      label.relations.push_back(StageLabel::Relation::kBefore);
    } else if (reaches(hierarchy, edges_, known.members, members)) {
      label.relations.push_back(StageLabel::Relation::kAfter);
    } else {
      label.relations.push_back(StageLabel::Relation::kUnordered);
    }
  }
  return labels_.emplace_back(std::move(label));
}

}  // namespace detail
}  // namespace sluice
