// Sets of principals, closed under acts-for. They form a lattice under inclusion, with the public on top.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace sluice::labels {

using Principal = std::uint32_t;

/// Everyone acts for it.
inline constexpr Principal kAnyone = 0;
/// Stands for the owner of whichever record the label is on.
inline constexpr Principal kOwner = 1;

/// Holds each listed principal and all who act for one, so that inclusion and equality are those of plain sets.
class PrincipalSet {
 public:
  bool contains(Principal principal) const;
  bool includes(const PrincipalSet& other) const;
  bool overlaps(const PrincipalSet& other) const;
  bool empty() const { return words_.empty(); }
  bool is_public() const { return contains(kAnyone); }
  /// Whether the set differs from one record to the next.
  bool depends_on_owner() const { return contains(kOwner) && !is_public(); }
  std::vector<Principal> members() const;

  void insert(Principal principal);
  PrincipalSet& operator|=(const PrincipalSet& other);
  PrincipalSet& operator&=(const PrincipalSet& other);

  bool operator==(const PrincipalSet& other) const { return words_ == other.words_; }
  /// An arbitrary total order, for use as a key.
  bool operator<(const PrincipalSet& other) const { return words_ < other.words_; }

 private:
  std::vector<std::uint64_t> words_;  // Never ends in a zero word.
};

/// Who acts for whom.
class Hierarchy {
 public:
  /// `acts_for[p]` lists those that p acts for directly. It has an entry for kAnyone and kOwner; cycles are allowed.
  explicit Hierarchy(const std::vector<std::vector<Principal>>& acts_for);

  /// Everyone who acts for one of `listed`.
  PrincipalSet closure(const std::vector<Principal>& listed) const;

  /// A shortest list whose closure is `set`.
  std::vector<Principal> generators(const PrincipalSet& set) const;

 private:
  std::vector<PrincipalSet> deputies_;  // For each principal: itself and all who act for it.
};

}  // namespace sluice::labels
