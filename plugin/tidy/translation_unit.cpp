#include "tidy/translation_unit.h"

#include <clang/Basic/FileManager.h>
#include <clang/Basic/Version.h>

#include <cstdio>
#include <cstdlib>
#include <exception>
#include <set>

#include "analysis/analyse.h"
#include "config/load.h"
#include "config/text.h"
#include "frontend/lower.h"
#include "ir/serialise.h"

namespace sluice::tidy {
namespace {

// A host of another version would load the plugin and then crash, or pass with nothing checked.
__attribute__((constructor(101))) void refuse_other_llvm() {
  const std::string host = clang::getClangFullVersion();
  if (config::contains(host, "version " + std::to_string(CLANG_VERSION_MAJOR) + ".")) return;
  std::fprintf(stderr, "sluice: error: the plugin was built for LLVM %d, but was loaded by %s\n", CLANG_VERSION_MAJOR,
               host.c_str());
  std::_Exit(2);
}

}  // namespace

report::UnitReport TranslationUnit::analyse(std::string configuration_path, bool whole_program) {
  report::UnitReport report;
  try {
    const char* from_environment = std::getenv(report::kConfigurationVariable);
    if (from_environment != nullptr && *from_environment != '\0') configuration_path = from_environment;
    if (configuration_path.empty()) {
      std::vector<std::string> own_files;
      for (const SourceFile& file : files()) {
        if (!file.input.system) own_files.push_back(file.input.spelling);
      }
      configuration_path = config::find_for(own_files);
    }
    if (!configuration_path.empty()) configuration_path = absolute(configuration_path);
    report.configuration_path = configuration_path;
    frontend::Lowered lowered = frontend::lower(context_, config::load(configuration_path), {whole_program});
    report.errors = std::move(lowered.configuration_errors);
    report.matched_declarations = std::move(lowered.matched_declarations);
    report.principals = std::move(lowered.principals);
    if (whole_program) {
      report.program = ir::serialise(lowered.program);
    } else {
      report.result = analysis::analyse(lowered.program);
    }
  } catch (const std::exception& error) {  // LLVM is built without exceptions, so none may reach it.
    report.errors.emplace_back(error.what());
  }
  return report;
}

const std::vector<SourceFile>& TranslationUnit::files() {
  if (!files_.empty()) return files_;
  std::set<std::string> seen;
  const auto add = [&](const clang::SrcMgr::SLocEntry& entry) {
    if (!entry.isFile() || !entry.getFile().getContentCache().OrigEntry) return;
    const std::string name = entry.getFile().getName().str();
    if (!seen.insert(name).second) return;
    const auto start = clang::SourceLocation::getFromRawEncoding(entry.getOffset());
    SourceFile file{sources_.getFileID(start), name, {}};
    file.input.spelling = absolute(name);
    llvm::SmallString<256> real;
    file.input.path = llvm::sys::fs::real_path(file.input.spelling, real) ? file.input.spelling : real.str().str();
    file.input.system = clang::SrcMgr::isSystem(entry.getFile().getFileCharacteristic());
    ids_.emplace(file.input.path, file.id);
    files_.push_back(std::move(file));
  };
  for (unsigned i = 0; i < sources_.local_sloc_entry_size(); ++i) add(sources_.getLocalSLocEntry(i));
  for (unsigned i = 0; i < sources_.loaded_sloc_entry_size(); ++i) add(sources_.getLoadedSLocEntry(i));
  return files_;
}

std::string TranslationUnit::absolute(llvm::StringRef path) const {
  llvm::SmallString<256> full(path);
  sources_.getFileManager().makeAbsolutePath(full);
  return full.str().str();
}

clang::SourceLocation TranslationUnit::locate(const std::string& path, unsigned line, unsigned column) {
  files();
  const auto found = ids_.find(path);
  if (found == ids_.end() || line == 0) return sources_.getLocForStartOfFile(sources_.getMainFileID());
  return sources_.translateLineCol(found->second, line, std::max(column, 1U));
}

}  // namespace sluice::tidy
