// The differences between LLVM versions in clang-tidy's interface.
#pragma once

#include <clang-tidy/ClangTidyModule.h>
#include <clang/Basic/Version.h>

#include <string>

#if CLANG_VERSION_MAJOR < 22
#include <clang-tidy/ClangTidyModuleRegistry.h>
#endif

namespace sluice::tidy {

/// For llvm::Optional and std::optional alike.
template <class Optional>
std::string text_of(const Optional& option) {
  return option ? *option : std::string();
}

inline std::string excluded_headers([[maybe_unused]] const clang::tidy::ClangTidyOptions& options) {
#if CLANG_VERSION_MAJOR >= 19
  return text_of(options.ExcludeHeaderFilterRegex);
#else
  return {};
#endif
}

}  // namespace sluice::tidy
