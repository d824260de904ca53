// The order in which a transaction may visit conflict labels.
#pragma once

#include <sluice/catalog.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace sluice::detail {

inline constexpr std::string_view kAnyone = "Anyone";
inline constexpr std::string_view kOwner = "Owner";

std::string join(const Principals& principals, std::string_view separator = ",");
bool mentions(const Principals& principals, std::string_view name);

/// A declared "this stage, then that one", between canonical labels.
struct StageEdge {
  Principals earlier;
  Principals later;
};

/// Throws LabelError if the edges, together with "wider labels go first", order a label before itself.
void check_acyclic(const Hierarchy& hierarchy, const std::vector<StageEdge>& edges);

/// An interned conflict label. It never changes, so transactions read it without a lock.
struct StageLabel {
  enum class Relation : std::uint8_t { kUnordered, kBefore, kAfter };

  std::string name;
  Principals members;
  bool owned = false;
  std::size_t index = 0;
  /// How this label stands to each one with a lower index.
  std::vector<Relation> relations;

  bool precedes(const StageLabel& other) const {
    return other.index < index ? relations[other.index] == Relation::kBefore
                               : other.relations[index] == Relation::kAfter;
  }
};

enum class StageStep { kSame, kNext, kOutOfOrder };

/// Owners are mostly short and mostly the same, and two overlapping words show that without a call.
inline bool are_equal_and_short(std::string_view a, std::string_view b) {
  constexpr std::size_t kWord = sizeof(std::uint64_t);
  if (a.size() != b.size() || a.size() < kWord || a.size() > 2 * kWord) return false;
  const std::size_t tail = a.size() - kWord;
  return std::memcmp(a.data(), b.data(), kWord) == 0 && std::memcmp(a.data() + tail, b.data() + tail, kWord) == 0;
}

/// The comparison made at every potential stage point.
inline StageStep compare_stages(const StageLabel& current, std::string_view current_owner, const StageLabel& next,
                                std::string_view next_owner) {
  if (&current != &next) return current.precedes(next) ? StageStep::kNext : StageStep::kOutOfOrder;
  if (!current.owned || are_equal_and_short(current_owner, next_owner)) return StageStep::kSame;
  const int order = current_owner.compare(next_owner);
  if (order == 0) return StageStep::kSame;
  return order < 0 ? StageStep::kNext : StageStep::kOutOfOrder;
}

class StageOrder {
 public:
  StageOrder() = default;
  explicit StageOrder(std::vector<StageEdge> edges) : edges_(std::move(edges)) {}

  /// `members` is canonical, and `hierarchy` knows them and every label interned before.
  const StageLabel& intern(const Hierarchy& hierarchy, const Principals& members);

 private:
  std::vector<StageEdge> edges_;
  std::deque<StageLabel> labels_;
};

}  // namespace sluice::detail
