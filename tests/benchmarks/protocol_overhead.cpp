#include <algorithm>
#include <cstdio>

#include "blog/blog.h"
#include "engine/stage_order.h"
#include "runtime_benchmarks.h"

namespace sluice::bench {
namespace {

constexpr long kBatch = kPatients;
constexpr int kAuthors = 100;
constexpr int kPosts = 7;

struct Access {
  const detail::StageLabel* label;
  Tuple owner;
};

/// Makes the comparisons that the coordinator makes for these accesses, and nothing else.
Batch label_checks(const std::vector<Access>& accesses) {
  return repeat([accesses](long /*round*/) {
    for (std::size_t i = 1; i < accesses.size(); ++i) {
      const Access& current = accesses[i - 1];
      const auto step = detail::compare_stages(*current.label, current.owner, *accesses[i].label, accesses[i].owner);
      asm volatile("" : : "r"(step) : "memory");  // Keeps the compiler from dropping or hoisting the comparison.
    }
  });
}

}  // namespace

void protocol_overhead(Effort effort, Ratios& ratios) {
  // Both protocols work on the very same store and rows.
  Deployment deployment = load_deployment(":memory:");
  deployment.stores[0].instance = open_store(deployment.stores[0]);
  const Database staged = open(deployment);
  deployment.protocol = Protocol::kTwoPhase;
  const Database two_phase = open(deployment);

  admit_all(hospital::Hospital(staged));
  std::vector<std::string> authors;
  for (int i = 0; i < kAuthors; ++i) authors.push_back("author" + std::to_string(i));

  const auto patsy = [](const Database& db) {
    return repeat([app = hospital::Hospital(db)](long i) { remind(app, 1, static_cast<int>(i % kPatients)); });
  };
  const auto post = [&](const Database& db) {
    return repeat(
        [&, app = blog::Blog(db)](long i) { blog::post(app, authors[i % kAuthors], static_cast<int>(i % kPosts)); });
  };
  const auto comment = [&](const Database& db) {
    return repeat([&, app = blog::Blog(db), carol = std::string("carol")](long i) {
      blog::comment(app, authors[i % kAuthors], static_cast<int>(i % kPosts), carol);
    });
  };

  const Hierarchy hierarchy{{{"Doctors", {"Staff"}}, {"Commenters", {"Subscribers"}}}};
  detail::StageOrder order;
  const auto access = [&](const Principals& label, const Tuple& owner = "") {
    return Access{&order.intern(hierarchy, label), owner};
  };
  const Tuple author = encode({authors.back()});
  const Access to_post = access({"Owner", "Subscribers"}, author);

  std::printf("\nIn memory, per transaction   staged ns     2PC ns   ratio   label checks ns   share\n");
  double worst_share = 0;
  const auto measure = [&](const std::string& name, const auto& workload, const std::vector<Access>& accesses) {
    const Comparison protocols = compare(workload(staged), workload(two_phase), kBatch, effort.time(3));
    const Comparison checks = compare(label_checks(accesses), workload(staged), kBatch, effort.time(0.5));
    std::printf("%-26s %11.0f %10.0f %7.3f %17.1f %7.4f\n", name.c_str(), protocols.subject_ns, protocols.baseline_ns,
                protocols.ratio, checks.subject_ns, checks.ratio);
    ratios.emplace_back(name + "-memory", protocols.ratio);
    worst_share = std::max(worst_share, checks.ratio);
  };
  // Patsy is charged with a positive patient's three accesses every time.
  measure("patsy", patsy, {access({"Staff"}), access({"Doctors"}), access({"Doctors"})});
  measure("post", post, {to_post, to_post});
  measure("comment", comment, {to_post, access({"Commenters", "Owner"}, author)});
  ratios.emplace_back("label-checks", worst_share);
}

}  // namespace sluice::bench
