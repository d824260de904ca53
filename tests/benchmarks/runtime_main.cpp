// sluice-bench-runtime [--quick] [BENCHMARK...]: prints a table for each benchmark, then `ratio NAME VALUE` lines.
#include <algorithm>
#include <cstdio>
#include <exception>
#include <string_view>

#include "runtime_benchmarks.h"

namespace sluice::bench {
namespace {

struct Benchmark {
  const char* name;
  void (*run)(Effort, Ratios&);
};

// Contention comes late, since the C library takes slower paths for good once a process has had a second thread.
constexpr Benchmark kBenchmarks[] = {{"protocol", protocol_overhead}, {"sqlite", sqlite_overhead},
                                     {"memory", memory_growth},       {"owners", many_owners},
                                     {"contention", contention},      {"stages", stage_cost}};

int run(const std::vector<std::string_view>& arguments) {
  Effort effort;
  std::vector<Benchmark> chosen;
  for (const std::string_view argument : arguments) {
    const auto* named = std::find_if(std::begin(kBenchmarks), std::end(kBenchmarks),
                                     [&](const Benchmark& benchmark) { return argument == benchmark.name; });
    if (named != std::end(kBenchmarks)) {
      chosen.push_back(*named);
    } else if (argument == "--quick") {
      effort.quick = true;
    } else {
      std::printf("usage: sluice-bench-runtime [--quick]");
      for (const Benchmark& benchmark : kBenchmarks) std::printf(" [%s]", benchmark.name);
      std::printf("\n");
      return argument == "--help" ? 0 : 2;
    }
  }
  if (chosen.empty()) chosen.assign(std::begin(kBenchmarks), std::end(kBenchmarks));
  Ratios ratios;
  for (const Benchmark& benchmark : chosen) {
    benchmark.run(effort, ratios);
    std::fflush(stdout);
  }
  std::printf("\n");
  for (const auto& [name, value] : ratios) std::printf("ratio %s %.4f\n", name.c_str(), value);
  return 0;
}

}  // namespace
}  // namespace sluice::bench

int main(int argc, char** argv) {
  try {
    return sluice::bench::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "sluice-bench-runtime: %s\n", error.what());
    return 2;
  }
}
