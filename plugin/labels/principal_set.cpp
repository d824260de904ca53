#include "labels/principal_set.h"

#include <algorithm>

namespace sluice::labels {
namespace {

constexpr unsigned kWordBits = 64;

}  // namespace

bool PrincipalSet::contains(Principal principal) const {
  const std::size_t word = principal / kWordBits;
  return word < words_.size() && ((words_[word] >> (principal % kWordBits)) & 1U) != 0;
}

bool PrincipalSet::includes(const PrincipalSet& other) const {
  if (other.words_.size() > words_.size()) return false;
  for (std::size_t i = 0; i < other.words_.size(); ++i) {
    if ((other.words_[i] & ~words_[i]) != 0) return false;
  }
  return true;
}

bool PrincipalSet::overlaps(const PrincipalSet& other) const {
  for (std::size_t i = 0; i < std::min(words_.size(), other.words_.size()); ++i) {
    if ((words_[i] & other.words_[i]) != 0) return true;
  }
  return false;
}

std::vector<Principal> PrincipalSet::members() const {
  std::vector<Principal> members;
  for (std::size_t i = 0; i < words_.size(); ++i) {
    for (std::uint64_t rest = words_[i]; rest != 0; rest &= rest - 1) {
      members.push_back(static_cast<Principal>(i * kWordBits) + static_cast<Principal>(__builtin_ctzll(rest)));
    }
  }
  return members;
}

void PrincipalSet::insert(Principal principal) {
  const std::size_t word = principal / kWordBits;
  if (word >= words_.size()) words_.resize(word + 1);
  words_[word] |= std::uint64_t{1} << (principal % kWordBits);
}

PrincipalSet& PrincipalSet::operator|=(const PrincipalSet& other) {
  if (other.words_.size() > words_.size()) words_.resize(other.words_.size());
  for (std::size_t i = 0; i < other.words_.size(); ++i) words_[i] |= other.words_[i];
  return *this;
}

PrincipalSet& PrincipalSet::operator&=(const PrincipalSet& other) {
  words_.resize(std::min(words_.size(), other.words_.size()));
  for (std::size_t i = 0; i < words_.size(); ++i) words_[i] &= other.words_[i];
  while (!words_.empty() && words_.back() == 0) words_.pop_back();
  return *this;
}

Hierarchy::Hierarchy(const std::vector<std::vector<Principal>>& acts_for) : deputies_(acts_for.size()) {
  const auto count = static_cast<Principal>(acts_for.size());
  for (Principal principal = 0; principal < count; ++principal) {
    deputies_[principal].insert(principal);
    deputies_[kAnyone].insert(principal);
  }
  // C++ declares a principal after those it acts for, so one backward sweep usually finishes the closure.
  for (bool grew = true; grew;) {
    grew = false;
    for (Principal deputy = count; deputy-- > 0;) {
      for (const Principal superior : acts_for[deputy]) {
        if (deputies_[superior].includes(deputies_[deputy])) continue;
        deputies_[superior] |= deputies_[deputy];
        grew = true;
      }
    }
  }
}

PrincipalSet Hierarchy::closure(const std::vector<Principal>& listed) const {
  PrincipalSet set;
  for (const Principal principal : listed) set |= deputies_[principal];
  return set;
}

std::vector<Principal> Hierarchy::generators(const PrincipalSet& set) const {
  std::vector<Principal> kept;
  PrincipalSet covered;
  for (const Principal member : set.members()) {
    if (covered.contains(member)) continue;
    const auto is_deputy = [&](Principal earlier) { return deputies_[member].contains(earlier); };
    kept.erase(std::remove_if(kept.begin(), kept.end(), is_deputy), kept.end());
    kept.push_back(member);
    covered |= deputies_[member];
  }
  return kept;
}

}  // namespace sluice::labels
