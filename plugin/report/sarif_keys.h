// The names that Sluice adds to SARIF. Each carries the version of its format.
#pragma once

namespace sluice::report {

inline constexpr const char* kToolName = "Sluice";
inline constexpr const char* kRootId = "SRCROOT";
inline constexpr const char* kFingerprintKey = "sluiceFinding/v1";
inline constexpr const char* kContextKey = "sluiceContext/v1";
inline constexpr const char* kShardKey = "sluiceShard/v1";

}  // namespace sluice::report
