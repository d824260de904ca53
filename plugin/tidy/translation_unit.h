// What the clang-tidy module and the static analyzer checker share: one file's analysis, and its source locations.
#pragma once

#include <clang/Basic/SourceManager.h>

#include <string>
#include <unordered_map>
#include <vector>

#include "analysis/result.h"
#include "report/unit_report.h"

namespace clang {
class ASTContext;
}

namespace sluice::tidy {

struct SourceFile {
  clang::FileID id;
  std::string name;  ///< As the compiler spells it.
  report::Input input;
};

class TranslationUnit {
 public:
  TranslationUnit(clang::ASTContext& context, const clang::SourceManager& sources)
      : context_(context), sources_(sources) {}

  /// Without a `configuration_path`, takes the file named by the environment, or else the nearest one.
  /// Every failure ends up in the report's errors.
  report::UnitReport analyse(std::string configuration_path, bool whole_program);

  /// The files that the compiler read, each at its first inclusion.
  const std::vector<SourceFile>& files();

  /// The start of the main file if the compiler did not read the range's file.
  clang::SourceLocation begin_of(const analysis::SourceRange& range) {
    return locate(range.file, range.line, range.column);
  }

  clang::CharSourceRange characters_of(const analysis::SourceRange& range) {
    return clang::CharSourceRange::getCharRange(begin_of(range), locate(range.file, range.end_line, range.end_column));
  }

  std::string absolute(llvm::StringRef path) const;

 private:
  clang::SourceLocation locate(const std::string& path, unsigned line, unsigned column);

  clang::ASTContext& context_;
  const clang::SourceManager& sources_;
  std::vector<SourceFile> files_;
  std::unordered_map<std::string, clang::FileID> ids_;
};

}  // namespace sluice::tidy
