// The entry point of the front end: Clang's AST in, program out. Includes no Clang header.
#pragma once

#include <string>
#include <vector>

#include "config/configuration.h"
#include "ir/program.h"

namespace clang {
class ASTContext;
}

namespace sluice::frontend {

struct Options {
  /// Keeps the bodies of a file that has no label of its own, because another file may pass it labelled data.
  bool whole_program = false;
};

struct Lowered {
  ir::Program program;
  /// Each reads "FILE:LINE: cause". With one, the file counts as not checked.
  std::vector<std::string> configuration_errors;
  /// The names of the configured declarations that matched something in this file.
  std::vector<std::string> matched_declarations;
  /// The qualified names of the principals that this file knows.
  std::vector<std::string> principals;
};

/// Call it once the whole translation unit is parsed, and only if that gave no error.
Lowered lower(clang::ASTContext& context, const config::Configuration& configuration, const Options& options = {});

}  // namespace sluice::frontend
