#include <cstdint>
#include <cstdio>

#include "target.h"

namespace {

sluice::fuzz::Target chosen_target() {
  sluice::fuzz::Targets targets = sluice::fuzz::checker_targets();
  targets.merge(sluice::fuzz::runtime_targets());
  const char* name = std::getenv("SLUICE_FUZZ_TARGET");
  if (name != nullptr && targets.count(name) != 0) return targets.at(name);
  std::fputs("Set SLUICE_FUZZ_TARGET to one of:\n", stderr);
  for (const auto& target : targets) std::fprintf(stderr, "  %s\n", target.first.c_str());
  std::_Exit(2);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const sluice::fuzz::Target kTarget = chosen_target();
  kTarget({reinterpret_cast<const char*>(data), size});
  return 0;
}
