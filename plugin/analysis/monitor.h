// Judges flows and orders against the labels, and decides who reports what: this function or its callers.
#pragma once

#include "analysis/frame.h"

namespace sluice::analysis {

class Monitor {
 public:
  explicit Monitor(Frame& frame) : frame_(frame), universe_(frame.universe) {}

  /// The taint reaches the sink. Labelled atoms are judged now, and inputs by the callers.
  void demand(Sink sink, const Taint& taint, const Witness& where, Via via);

  /// Reports the violation unless its rule holds after all.
  void judge(Violation violation);

  /// The sink's number, without an owner where its labels name none.
  std::uint32_t number(Sink sink);

 private:
  enum class Verdict : std::uint8_t { kHolds, kCallerMayKnowOwners, kOwnersUnknown, kBroken };

  Verdict verdict(const Violation& violation);
  Verdict order_verdict(const Access& earlier, const Access& later);
  Verdict within(SetId inner, TermId inner_owner, SetId outer, TermId outer_owner);
  Verdict compare_owners(TermId a, TermId b, unsigned allowed);
  bool belongs_to_callers_transaction(Check check) const;

  Frame& frame_;
  Universe& universe_;
};

}  // namespace sluice::analysis
