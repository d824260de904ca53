#include "frontend/sites.h"

#include <clang/Basic/FileManager.h>
#include <clang/Lex/Lexer.h>
#include <llvm/Support/FileSystem.h>

namespace sluice::frontend {

ir::SiteId Sites::of(clang::SourceRange range) {
  if (range.getBegin().isInvalid()) return 0;
  const clang::SourceLocation begin = sources_.getFileLoc(range.getBegin());
  clang::SourceLocation last = range.getEnd().isValid() ? range.getEnd() : range.getBegin();
  last = sources_.isMacroArgExpansion(last) ? sources_.getFileLoc(last) : sources_.getExpansionRange(last).getEnd();
  if (sources_.getFileID(last) != sources_.getFileID(begin) || last < begin) last = begin;
  const unsigned length = clang::Lexer::MeasureTokenLength(last, sources_, context_.getLangOpts());
  return add(begin, last.getLocWithOffset(static_cast<int>(length)));
}

ir::SiteId Sites::before(clang::SourceLocation location) {
  if (location.isInvalid()) return 0;
  if (location.isMacroID() && !clang::Lexer::isAtStartOfMacroExpansion(location, sources_, context_.getLangOpts())) {
    return 0;
  }
  location = sources_.getExpansionLoc(location);
  return add(location, location);
}

ir::SiteId Sites::add(clang::SourceLocation begin, clang::SourceLocation end) {
  const std::uint32_t file = file_number(begin);
  if (file == 0) return 0;
  program_.sites.push_back({file, sources_.getSpellingLineNumber(begin), sources_.getSpellingColumnNumber(begin),
                            sources_.getSpellingLineNumber(end), sources_.getSpellingColumnNumber(end)});
  return static_cast<ir::SiteId>(program_.sites.size() - 1);
}

std::uint32_t Sites::file_number(clang::SourceLocation location) {
  const auto [entry, is_new] = files_.try_emplace(sources_.getFileID(location), 0);
  llvm::SmallString<256> path(is_new ? sources_.getFilename(location) : "");
  if (!path.empty()) {
    sources_.getFileManager().makeAbsolutePath(path);
    llvm::SmallString<256> real;
    entry->second = static_cast<std::uint32_t>(program_.files.size());
    program_.files.emplace_back(llvm::sys::fs::real_path(path, real) ? path.str() : real.str());
  }
  return entry->second;
}

bool Sites::is_in_system_header(const clang::Decl& decl) const {
  return decl.getLocation().isInvalid() || sources_.isInSystemHeader(sources_.getExpansionLoc(decl.getLocation()));
}

bool Sites::is_in_main_file(const clang::Decl& decl) const {
  return sources_.isWrittenInMainFile(sources_.getExpansionLoc(decl.getLocation()));
}

}  // namespace sluice::frontend
