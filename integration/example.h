// The command line that the example applications share.
#pragma once

#include <sluice/errors.h>

#include <iostream>
#include <string>

namespace example {

template <class Run>
int main(int argc, char** argv, Run run) {
  const std::string location = argc > 1 ? argv[1] : ":memory:";
  if (argc > 2 || location.rfind('-', 0) == 0) {
    std::cout << "usage: " << argv[0] << " [LOCATION]\n"
              << "LOCATION is a SQLite file, a deployment's .json file or a postgresql:// URI; by default, memory.\n";
    return location == "--help" || location == "-h" ? 0 : 2;
  }
  try {
    run(location);
    return 0;
  } catch (const sluice::Error& error) {
    std::cerr << "error: " << error.what() << "\n";
    return 2;
  }
}

}  // namespace example
