// What the analysis hands to the reports and the front ends. Plain data.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sluice::analysis {

enum class Check : std::uint8_t {
  kAbortChannel,
  kStageOrder,
  kConfidentiality,
  kIntegrity,
  kRollback,
  kRetryEffect,
  kAbortIntegrity,
  kBounds,
  kAnnotation,
  kIncomplete,
};

/// Indexed by Check.
inline constexpr std::array<std::string_view, 10> kCheckNames = {
    "sluice-abort-channel", "sluice-stage-order",  "sluice-confidentiality", "sluice-integrity",
    "sluice-rollback",      "sluice-retry-effect", "sluice-abort-integrity", "sluice-bounds",
    "sluice-annotation",    "sluice-incomplete"};

inline std::string_view name_of(Check check) { return kCheckNames[static_cast<std::size_t>(check)]; }

/// A range in a file, never inside a macro definition. Lines and columns start at 1, columns count bytes as Clang
/// does, and the end is exclusive. The path is absolute, with symbolic links resolved.
struct SourceRange {
  std::string file;
  unsigned line = 0;
  unsigned column = 0;
  unsigned end_line = 0;
  unsigned end_column = 0;
};

struct Note {
  SourceRange range;
  std::string message;
};

/// Replaces the range, which is empty for an insertion.
struct Edit {
  SourceRange range;
  std::string text;
};

struct Finding {
  Check check = Check::kIncomplete;
  SourceRange range;
  std::string message;
  std::string function;    ///< The qualified name of the enclosing function; empty outside one.
  std::vector<Note> flow;  ///< The steps from the secret, or the earlier access, up to but not including `range`.
  std::string remedy;      ///< How to mend it. Shown as the last note, at `range`.
  std::vector<Edit> fix;   ///< All or none apply. The same edit may come from several findings.
};

struct PlannedAccess {
  std::string name;  ///< The field, variable or data-access function.
  bool writes = false;
  SourceRange range;
};

struct Stage {
  std::string label;  ///< The conflict label, such as "Bank, Gloria".
  std::vector<PlannedAccess> accesses;
};

/// A transaction's stages, in stage order as far as they have one.
struct StagePlan {
  std::string function;
  SourceRange range;
  std::vector<Stage> stages;
};

/// A use of sluice::declassify or sluice::endorse.
struct Downgrade {
  bool endorses = false;
  std::string label;
  std::string reason;
  std::string function;
  SourceRange range;
};

/// Everything is sorted by position and free of duplicates.
struct Result {
  std::vector<Finding> findings;
  std::vector<StagePlan> plans;
  std::vector<Downgrade> downgrades;
};

}  // namespace sluice::analysis
