#include "suites/crash_suite.h"
#include "suites/isolation_suite.h"

namespace sluice::testing_support {

INSTANTIATE_TEST_SUITE_P(Embedded, IsolationSuite, testing::Values(memory_backend(), sqlite_backend()),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Embedded, TableSuite, testing::Values(memory_backend(), sqlite_backend()),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(Embedded, CrashSuite, testing::Values(sqlite_backend()), testing::PrintToStringParamName());

}  // namespace sluice::testing_support
