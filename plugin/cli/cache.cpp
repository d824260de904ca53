#include "cli/cache.h"

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include "config/load.h"
#include "config/text.h"

namespace sluice::cli {
namespace {

namespace fs = std::filesystem;

// An entry is this line, the stamp, a digest of the report, and the report.
constexpr std::string_view kEntryFormat = "sluice cache entry 1\n";
constexpr std::size_t kDigestSize = 32;
constexpr int kDeepestIncludeName = 6;

std::string identity_of_program(const std::string& path) {
  return fs::canonical(path).string() + ' ' + std::to_string(fs::file_size(path)) + ' ' +
         std::to_string(fs::last_write_time(path).time_since_epoch().count()) + '\n';
}

}  // namespace

Cache::Cache(std::string directory, const Toolchain& tools, std::string configuration, bool whole_program)
    : directory_(std::move(directory)), configuration_(std::move(configuration)), whole_program_(whole_program) {
  // The plugin counts by content, so that a CI job that unpacks it anew can use the cache of the last one.
  tools_ = identity_of_program(tools.clang_tidy) + state_of(tools.plugin).digest + tools.include_directory;
  for (const char* name : {"CPATH", "CPLUS_INCLUDE_PATH", "C_INCLUDE_PATH"}) {
    const char* value = std::getenv(name);
    tools_ += std::string("\n") + (value == nullptr ? "" : value);
  }
}

std::optional<report::UnitReport> Cache::find(const Unit& unit) {
  try {
    settings_for(unit);
    const std::string bytes = config::read_file(entry_path(unit));
    if (!config::starts_with(bytes, kEntryFormat)) return std::nullopt;
    const std::string_view entry = std::string_view(bytes).substr(kEntryFormat.size());
    const std::string_view encoded = entry.substr(2 * kDigestSize);
    if (entry.substr(kDigestSize, kDigestSize) != report::digest(encoded)) return std::nullopt;
    report::UnitReport report = report::decode(encoded);
    if (stamp(unit, report) != entry.substr(0, kDigestSize)) return std::nullopt;
    return report;
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

void Cache::store(const Unit& unit, const report::UnitReport& report) {
  const std::optional<std::string> state = stamp(unit, report);
  if (!state) return;
  if (fs::create_directories(directory_)) config::write_file(directory_ + "/.gitignore", "*\n");
  const std::string encoded = report::encode(report);
  config::write_file(entry_path(unit), std::string(kEntryFormat) + *state + report::digest(encoded) + encoded);
}

std::string Cache::entry_path(const Unit& unit) const {
  return directory_ + "/" + report::digest(print_compile_database(unit.command)) +
         (whole_program_ ? ".program" : ".unit");
}

std::string Cache::settings_for(const Unit& unit) {
  std::string settings = tools_ + '\n';
  for (fs::path directory = unit.command.file; directory.has_relative_path();) {
    directory = directory.parent_path();
    settings += state_of(directory / ".clang-tidy").digest + '\n';
  }
  return settings + state_of(configuration_.empty() ? config::find_for({unit.command.file}) : configuration_).digest;
}

std::optional<std::string> Cache::stamp(const Unit& unit, const report::UnitReport& report) {
  std::vector<std::string> own_files = {unit.command.file};
  std::set<std::string> directories(report.include_directories.begin(), report.include_directories.end());
  std::set<std::string> names;
  const auto add_names = [&](const fs::path& path) { names.insert(path.begin(), path.end()); };
  for (const report::Input& input : report.inputs) {
    const FileState& now = state_of(input.spelling);
    if (now.digest != input.digest || now.real_path != input.path) return std::nullopt;
    add_names(input.spelling);
    if (input.system) continue;
    own_files.push_back(input.spelling);
    directories.insert(fs::path(input.spelling).parent_path());
  }
  for (const std::string& header : report.probed_headers) add_names(header);
  // Clang forgets an include directory that does not exist yet.
  const Arguments& flags = unit.command.arguments;
  for (std::size_t i = 1; i < flags.size(); ++i) {
    const bool joined = flags[i].size() > 2 && config::starts_with(flags[i], "-I");
    if (joined || flags[i - 1] == "-I" || flags[i - 1] == "-iquote" || flags[i - 1] == "-isystem") {
      directories.insert(fs::path(unit.command.directory) / flags[i].substr(joined ? 2 : 0));
    }
  }

  const std::string configuration = configuration_.empty() ? config::find_for(own_files) : configuration_;
  std::string state = settings_for(unit) + '\n' + configuration + state_of(configuration).digest +
                      state_of(report.configuration_path).digest;
  for (const std::string& directory : directories) list_namesakes(directory, names, 0, state);
  return report::digest(state);
}

/// A new header can change what an #include finds only if it has the name of one that was included or probed for.
void Cache::list_namesakes(const std::string& directory, const std::set<std::string>& names, int depth,
                           std::string& listing) {
  const auto [entries, is_new] = listings_.try_emplace(directory);
  if (is_new) {
    std::error_code error;
    for (fs::directory_iterator it(directory, error), end; it != end; it.increment(error)) {
      entries->second.insert(it->path().filename());
    }
  }
  for (const std::string& name : entries->second) {
    if (names.count(name) == 0) continue;
    listing += '\n' + directory + '/' + name;
    if (depth < kDeepestIncludeName) list_namesakes(directory + '/' + name, names, depth + 1, listing);
  }
}

const Cache::FileState& Cache::state_of(const std::string& path) {
  const auto [entry, is_new] = files_.try_emplace(path);
  std::error_code error;
  if (is_new && fs::is_regular_file(path, error)) {
    entry->second = {fs::canonical(path), report::digest(config::read_file(path))};
  }
  return entry->second;
}

}  // namespace sluice::cli
