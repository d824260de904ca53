// The stores that the shared suites run on.
#pragma once

#include <sluice/deployment.h>

#include <functional>
#include <ostream>
#include <string>

namespace sluice::testing_support {

struct Backend {
  std::string name;
  /// An empty deployment of that many stores, all trusted for everything, none of them opened.
  std::function<Deployment(int stores)> fresh;
  /// Optional: makes this process call `step` between the steps inside a store, so that it can be killed there too.
  std::function<void(const std::function<void()>& step)> report_inner_steps = nullptr;
};

inline std::ostream& operator<<(std::ostream& out, const Backend& backend) { return out << backend.name; }

Backend memory_backend();
Backend sqlite_backend();

/// A new, empty directory, removed when the process exits.
std::string fresh_directory();

}  // namespace sluice::testing_support
