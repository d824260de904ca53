#pragma once

#include <sluice/deployment.h>

#include <string>
#include <string_view>

namespace sluice::detail {

/// Parses the text of a deployment file. SQLite locations are relative to `directory`. Throws ConfigurationError.
Deployment parse_deployment(std::string_view content, const std::string& directory);

}  // namespace sluice::detail
