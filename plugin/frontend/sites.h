// Turns Clang's locations into the program's sites.
#pragma once

#include <llvm/ADT/DenseMap.h>

#include "frontend/clang_versions.h"
#include "ir/program.h"

namespace sluice::frontend {

class Sites {
 public:
  Sites(const clang::ASTContext& context, ir::Program& program)
      : context_(context), sources_(context.getSourceManager()), program_(program) {}

  /// From the first token to the last. What a macro's body holds is put where the macro is used.
  ir::SiteId of(clang::SourceRange range);
  /// The empty range before a token.
  ir::SiteId before(clang::SourceLocation location);

  bool is_in_system_header(const clang::Decl& decl) const;
  bool is_in_main_file(const clang::Decl& decl) const;

 private:
  ir::SiteId add(clang::SourceLocation begin, clang::SourceLocation end);
  std::uint32_t file_number(clang::SourceLocation location);

  const clang::ASTContext& context_;
  const clang::SourceManager& sources_;
  ir::Program& program_;
  llvm::DenseMap<clang::FileID, std::uint32_t> files_;
};

}  // namespace sluice::frontend
