// What every store must do. Instantiate both with INSTANTIATE_TEST_SUITE_P and a Backend.
#pragma once

#include <gtest/gtest.h>

#include "support/backend.h"

namespace sluice::testing_support {

/// The ten anomalies that Hermitage lists, within a stage and across stages.
class IsolationSuite : public testing::TestWithParam<Backend> {};

/// The tables' operations and types, owners, and many threads.
class TableSuite : public testing::TestWithParam<Backend> {};

}  // namespace sluice::testing_support
