// NOLINT comments, read as clang-tidy reads them, for the findings that do not pass through it.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "report/check_set.h"
#include "report/source_text.h"

namespace sluice::report {

class Suppressions {
 public:
  explicit Suppressions(Sources& sources) : sources_(sources) {}

  bool suppresses(const analysis::Finding& finding);

  /// The bytes from `begin` up to and including `end`.
  struct Block {
    std::size_t begin = 0;
    std::size_t end = 0;
    CheckSet checks;
  };

 private:
  Sources& sources_;
  std::map<std::string, std::vector<Block>> blocks_;
};

}  // namespace sluice::report
