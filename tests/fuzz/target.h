// One libFuzzer program holds every target; SLUICE_FUZZ_TARGET picks one.
#pragma once

#include <cstdlib>
#include <map>
#include <string>
#include <string_view>

namespace sluice::fuzz {

/// It may refuse its input only by the exception that its reader documents. Any other escapes, and is a crash.
using Target = void (*)(std::string_view input);
using Targets = std::map<std::string, Target>;

Targets checker_targets();
Targets runtime_targets();

inline void require(bool condition) {
  if (!condition) std::abort();
}

/// Whether `read` took its input, rather than throw a `Refusal`.
template <class Refusal, class Read>
bool accepts(const Read& read) {
  try {
    read();
    return true;
  } catch (const Refusal&) {
    return false;
  }
}

}  // namespace sluice::fuzz
