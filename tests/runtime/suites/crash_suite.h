#pragma once

#include <gtest/gtest.h>

#include "support/backend.h"

namespace sluice::testing_support {

/// Kills real processes at every step. Instantiate with INSTANTIATE_TEST_SUITE_P and a durable Backend.
class CrashSuite : public testing::TestWithParam<Backend> {};

}  // namespace sluice::testing_support
