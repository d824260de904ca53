// What `sluice stages` shows for a security review.
#pragma once

#include <string>
#include <vector>

#include "analysis/result.h"
#include "report/source_text.h"

namespace sluice::report {

struct Review {
  std::string root;  ///< Paths inside it are shown relative to it.
  analysis::Result result;
  std::vector<analysis::Finding> suppressed;  ///< A comment hides them from CI, so a reviewer must see them.
  std::vector<std::string> errors;            ///< Why something is missing.

  /// "FILE:LINE".
  std::string place(const analysis::SourceRange& range) const;
};

std::string review_as_text(const Review& review);
std::string review_as_json(const Review& review);

/// One page that needs no other file and runs no script.
std::string review_as_html(const Review& review, Sources& sources);

/// "1 stage", "2 stages".
std::string counted(std::size_t count, const std::string& noun);

}  // namespace sluice::report
