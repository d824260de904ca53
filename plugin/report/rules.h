// What each check is about, for SARIF and --list-checks.
#pragma once

#include <array>
#include <string_view>

#include "analysis/result.h"

namespace sluice::report {

struct Rule {
  std::string_view title;
  std::string_view description;
  std::string_view mend;
  std::string_view security_severity;  ///< From 0 to 10, as GitHub ranks alerts.
};

/// Indexed by analysis::Check.
inline constexpr std::array<Rule, analysis::kCheckNames.size()> kRules = {{
    {"A conflict with an access reveals a secret",
     "A secret decides whether data is accessed, or which data. Someone who may not read the secret can conflict with "
     "the access on purpose, and learns the secret from whether their own transaction waits or aborts.",
     "Make the access before looking at the secret, whichever way the secret goes.", "7.5"},
    {"A transaction accesses data out of stage order",
     "A transaction must touch widely shared data before more private data. Otherwise a conflict over the later access "
     "redoes the earlier one, and each group can learn of the other's activity.",
     "Move the widely shared access first, split the transaction, or order unrelated labels with SLUICE_STAGE_ORDER.",
     "5.5"},
    {"A secret reaches someone who may not read it",
     "A value, or the decision to write it, flows to labelled data or to an output that has a reader whom the value's "
     "label does not allow.",
     "Narrow the target's readers, or release the value with sluice::declassify and a reason.", "7.5"},
    {"Someone untrusted influences protected data",
     "A value, or the decision to write it, flows to data with SLUICE_WRITERS, and someone outside those writers can "
     "influence it.",
     "Validate the value and accept it with sluice::endorse and a reason, or widen the target's writers.", "7.5"},
    {"A secret decides whether a write commits",
     "An exception, a rollback or a skipped commit depends on a secret and undoes an earlier write. Whoever can see "
     "that write learns the secret from whether it took effect.",
     "Commit whichever way the secret goes, or put the earlier write in a transaction of its own.", "7.5"},
    {"A retry repeats a visible effect",
     "A conflict runs the transaction's body again. An output or a counter in it then shows the conflict to people who "
     "may not know of it. A staged call is also reported where its retry cannot get out.",
     "Defer the effect until after the commit, and keep state that accumulates inside the body.", "5.5"},
    {"An outsider can reorder transactions",
     "Someone outside the data's SLUICE_ORDERED_BY can force the transaction to retry, and so choose the order in "
     "which transactions reach that data.",
     "Access the data that they control in a later stage or in another transaction.", "5.5"},
    {"A declaration hides what its body does",
     "Callers in other files see only the declaration. The body, or an override, accesses, returns or outputs labelled "
     "data in a way that the declaration does not admit to, so those callers are not fully checked.",
     "Apply the fix, which adds the inferred annotation, or check with --whole-program.", "4.0"},
    {"An annotation is misplaced or contradictory",
     "An annotation cannot mean anything where it stands, disagrees with another, or is missing from a field that "
     "receives labelled data.",
     "Correct the annotation as the message says.", "4.0"},
    {"The analysis lost track of labelled data",
     "Labelled data or a transaction reaches something that the checker cannot follow, such as an unresolved indirect "
     "call, inline assembly or a stated limit. A leak there would be missed.",
     "Annotate the callee or simplify the code. If you have reviewed it, suppress the finding and say why.", "4.0"},
}};

}  // namespace sluice::report
