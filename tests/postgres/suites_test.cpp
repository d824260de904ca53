// The suites that every store must pass, with a server for each store.
#include "cluster.h"
#include "suites/crash_suite.h"
#include "suites/isolation_suite.h"

namespace sluice::testing_support {
namespace {

Deployment fresh_servers(int stores) {
  auto& [first, second, third] = postgres::testing::cluster();
  const std::vector<postgres::testing::Server*> servers = {&first, &second, &third};
  Deployment deployment;
  for (std::size_t i = 0; i < static_cast<std::size_t>(stores); ++i) {
    servers.at(i)->reset();
    deployment.stores.push_back(postgres::testing::store_at("store" + std::to_string(i), servers[i]->conninfo()));
  }
  return deployment;
}

const auto kServers = testing::Values(Backend{"postgres", fresh_servers});

}  // namespace

INSTANTIATE_TEST_SUITE_P(Servers, IsolationSuite, kServers, testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Servers, TableSuite, kServers, testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Servers, CrashSuite, kServers, testing::PrintToStringParamName());

}  // namespace sluice::testing_support
