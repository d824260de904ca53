#include "cli/toolchain.h"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <stdexcept>
#include <tuple>
#include <vector>

#include "cli/build_settings.h"
#include "cli/processes.h"
#include "config/text.h"

namespace sluice::cli {
namespace {

namespace fs = std::filesystem;

bool is_program(const std::string& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored) && ::access(path.c_str(), X_OK) == 0;
}

/// Empty if there is none.
std::string find_program(const std::string& name) {
  if (config::contains(name, "/")) return is_program(name) ? fs::absolute(name).string() : "";
  const char* path = std::getenv("PATH");
  std::istringstream directories(path == nullptr ? "" : path);
  for (std::string directory; std::getline(directories, directory, ':');) {
    const std::string candidate = fs::absolute(fs::path(directory) / name);
    if (is_program(candidate)) return candidate;
  }
  return {};
}

/// The number after the last `marker`, or 0.
int number_after(const std::string& text, const std::string& marker) {
  const auto at = text.rfind(marker);
  return at == std::string::npos ? 0 : static_cast<int>(std::strtol(text.c_str() + at + marker.size(), nullptr, 10));
}

int version_of(const std::string& clang_tidy) {
  const std::string real = fs::canonical(clang_tidy);
  for (const BuiltPlugin& built : kBuiltPlugins) {
    if (real == built.clang_tidy && number_after(real, "/llvm-") == built.version) return built.version;
  }
  Processes processes;
  processes.prepare(0);
  processes.start(0, {clang_tidy, "--version"}, {});
  return number_after(processes.wait().output, "LLVM version ");
}

/// Looks in the installed layout, then in the build directory's. Empty if the file is in neither.
std::string find_beside_program(const fs::path& installed, const fs::path& built, const fs::path& name) {
  const fs::path bin = fs::read_symlink("/proc/self/exe").parent_path();
  for (const fs::path& directory : {installed, built}) {
    std::error_code ignored;
    if (fs::exists(bin / directory / name, ignored)) return (bin / directory).lexically_normal();
  }
  return {};
}

std::string find_plugin(const BuiltPlugin& built) {
  const std::string directory = find_beside_program(kLibraryDirectory, "../lib", built.file);
  if (!directory.empty()) return fs::path(directory) / built.file;
  throw std::runtime_error(std::string("cannot find the plugin ") + built.file + " in " + kLibraryDirectory +
                           " beside this program; install Sluice again, or give --plugin");
}

std::string supported_versions() {
  std::string list;
  for (const BuiltPlugin& built : kBuiltPlugins) list += (list.empty() ? "" : ", ") + std::to_string(built.version);
  return list;
}

const BuiltPlugin* built_for(int version) {
  for (const BuiltPlugin& built : kBuiltPlugins) {
    if (built.version == version) return &built;
  }
  return nullptr;
}

/// The clang-tidy on PATH if a plugin fits it, or else the first that is installed of those that one fits.
std::pair<std::string, const BuiltPlugin*> find_matching_clang_tidy() {
  std::vector<std::string> names = {"clang-tidy"};
  for (const BuiltPlugin& built : kBuiltPlugins) {
    names.insert(names.end(), {"clang-tidy-" + std::to_string(built.version), built.clang_tidy});
  }
  for (const std::string& name : names) {
    const std::string program = find_program(name);
    if (program.empty()) continue;
    if (const BuiltPlugin* built = built_for(version_of(program))) return {program, built};
  }
  throw std::runtime_error("found no clang-tidy of the LLVM version that the plugin was built for (" +
                           supported_versions() + "); install clang-tidy-" + std::to_string(kBuiltPlugins[0].version) +
                           ", or give --clang-tidy");
}

}  // namespace

Toolchain find_toolchain(const ProjectOptions& options) {
  Toolchain tools;
  const BuiltPlugin* built = nullptr;
  if (options.clang_tidy.empty()) {
    std::tie(tools.clang_tidy, built) = find_matching_clang_tidy();
  } else {
    tools.clang_tidy = find_program(options.clang_tidy);
    if (tools.clang_tidy.empty()) throw std::runtime_error("cannot find the program " + options.clang_tidy);
  }
  if (!options.plugin.empty()) {
    if (!fs::is_regular_file(options.plugin)) throw std::runtime_error("cannot find the plugin " + options.plugin);
    tools.plugin = fs::absolute(options.plugin);
  } else {
    const int version = built != nullptr ? built->version : version_of(tools.clang_tidy);
    if (version == 0) throw std::runtime_error(tools.clang_tidy + " is not clang-tidy: it tells no LLVM version");
    if (built_for(version) == nullptr) {
      throw std::runtime_error(tools.clang_tidy + " belongs to LLVM " + std::to_string(version) +
                               ", but the plugin was built for LLVM " + supported_versions() +
                               "; use a matching clang-tidy, or add the version to SLUICE_LLVM_VERSIONS");
    }
    tools.plugin = find_plugin(*built_for(version));
  }
  tools.include_directory = find_beside_program(kIncludeDirectory, "../include", "sluice/annotations.h");
  return tools;
}

}  // namespace sluice::cli
