#include "cli/project.h"

#include <fnmatch.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <set>
#include <stdexcept>
#include <tuple>

#include "cli/compiler_flags.h"
#include "cli/console.h"
#include "config/text.h"
#include "report/review.h"
#include "report/sort_unique.h"
#include "report/unit_report.h"

namespace sluice::cli {
namespace {

namespace fs = std::filesystem;

constexpr const char* kDatabaseName = "compile_commands.json";

bool is_present(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

std::string real_path_of(const fs::path& path) {
  std::error_code error;
  const fs::path real = fs::weakly_canonical(fs::absolute(path), error);
  return error ? fs::absolute(path).lexically_normal() : real;
}

bool lies_under(const std::string& path, const std::string& directory) {
  return report::relative_to(directory, path) != path;
}

/// The first of `names` in `directory` or above it.
std::optional<fs::path> find_upwards(fs::path directory, const std::vector<fs::path>& names) {
  for (;; directory = directory.parent_path()) {
    for (const fs::path& name : names) {
      if (is_present(directory / name)) return directory / name;
    }
    if (!directory.has_relative_path()) return std::nullopt;
  }
}

/// Empty if the files are to be checked without one.
std::string find_database(const ProjectOptions& options) {
  constexpr const char* kHow = "; CMake writes one with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON";
  if (!options.build_directory.empty()) {
    fs::path path = fs::absolute(options.build_directory);
    if (!fs::is_regular_file(path)) path /= kDatabaseName;
    if (!is_present(path)) throw std::runtime_error(path.string() + ": no such compilation database" + kHow);
    return real_path_of(path);
  }
  if (options.flags && !options.files.empty()) return {};
  const fs::path start = options.files.empty() ? fs::current_path() : fs::path(real_path_of(options.files[0]));
  if (const auto found = find_upwards(start, {kDatabaseName, fs::path("build") / kDatabaseName})) {
    return real_path_of(*found);
  }
  if (!options.files.empty()) return {};
  throw std::runtime_error(std::string("no compilation database (") + kDatabaseName + ") here, in build/ or above; " +
                           "give its directory with -p, or name files and their flags: FILE... -- FLAGS" + kHow);
}

Unit make_unit(CompileCommand command, bool requested) {
  Unit unit{std::move(command), "", "", requested};
  unit.real_path = real_path_of(unit.command.file);
  try {
    if (!is_present(unit.real_path)) throw std::runtime_error("no such file");
    if (fs::is_directory(unit.real_path)) throw std::runtime_error("it is a directory, which needs a database (-p)");
    if (!fs::is_directory(unit.command.directory)) {
      throw std::runtime_error("its build directory " + unit.command.directory + " does not exist");
    }
    unit.command.arguments = flags_for_clang(unit.command);
  } catch (const std::runtime_error& error) {
    unit.problem = error.what();
  }
  // Without the dots, unless they follow a symbolic link, where removing them names another file.
  const std::string tidy_spelling = fs::path(unit.command.file).lexically_normal();
  unit.command.file = real_path_of(tidy_spelling) == unit.real_path ? tidy_spelling : unit.real_path;
  return unit;
}

class DatabaseSelection {
 public:
  DatabaseSelection(const ProjectOptions& options, const std::string& database)
      : options_(options),
        database_(database),
        commands_(parse_compile_database(config::read_file(database), database)) {
    const Arguments extra = options.flags.value_or(Arguments());
    for (CompileCommand& command : commands_)
      command.arguments.insert(command.arguments.end(), extra.begin(), extra.end());
    for (const std::string& file : options.files) wanted_.push_back(real_path_of(file));
  }

  std::vector<Unit> select() {
    std::set<std::string> found;
    std::size_t other_languages = 0;
    for (const CompileCommand& command : commands_) {
      const std::string real = real_path_of(command.file);
      const bool named = std::find(wanted_.begin(), wanted_.end(), real) != wanted_.end();
      bool requested = wanted_.empty();
      for (const std::string& path : wanted_) {
        if (real != path && !lies_under(real, path)) continue;
        requested = true;
        found.insert(path);
      }
      requested = requested && belongs_to_target(command);
      if ((!requested && !options_.whole_program) || is_excluded(real)) continue;
      if (named || compiles_cpp_source(command)) {
        add(command, requested);
      } else if (!config::contains(real, "cmake_pch")) {
        ++other_languages;
      }
    }
    for (const std::string& path : wanted_) {
      if (found.count(path) == 0 && !is_excluded(path)) add_unlisted(path);
    }
    if (other_languages != 0 && !options_.quiet) {
      print_note("skipping " + report::counted(other_languages, "file") + " that the build does not compile as C++");
    }
    if (std::none_of(units_.begin(), units_.end(), [](const Unit& unit) { return unit.requested; })) {
      throw std::runtime_error(database_ + ": no C++ file to check" +
                               (options_.target.empty() ? "" : " in the target '" + options_.target + "'") +
                               (options_.excluded.empty() ? "" : " after --exclude"));
    }
    return std::move(units_);
  }

 private:
  bool belongs_to_target(const CompileCommand& command) const {
    const std::string objects = "CMakeFiles/" + options_.target + ".dir/";
    const auto output = std::find(command.arguments.begin(), command.arguments.end(), "-o");
    return options_.target.empty() || (command.arguments.end() - output > 1 && config::contains(output[1], objects));
  }

  bool is_excluded(const std::string& path) const {
    return std::any_of(options_.excluded.begin(), options_.excluded.end(), [&](const std::string& glob) {
      const std::string exact = real_path_of(glob);
      return path == exact || lies_under(path, exact) || ::fnmatch(glob.c_str(), path.c_str(), 0) == 0 ||
             ::fnmatch(glob.c_str(), report::relative_to(fs::current_path(), path).c_str(), 0) == 0;
    });
  }

  void add(const CompileCommand& command, bool requested) {
    Unit unit = make_unit(command, requested);
    if (!is_present(unit.real_path)) unit.problem += "; if the build generates it, build first or use --exclude";
    units_.push_back(std::move(unit));
  }

  /// A header or a new file borrows the flags of its nearest neighbour, as under clang-tidy.
  void add_unlisted(const std::string& path) {
    if (fs::is_directory(path)) throw std::runtime_error(database_ + ": it lists no file under " + path);
    const CompileCommand* nearest = nullptr;
    std::ptrdiff_t longest = -1;
    for (const CompileCommand& command : commands_) {
      const std::string other = real_path_of(command.file);
      const auto shared = std::mismatch(path.begin(), path.end(), other.begin(), other.end()).first - path.begin();
      if (shared <= longest || !compiles_cpp_source(command)) continue;
      nearest = &command;
      longest = shared;
    }
    if (nearest == nullptr) throw std::runtime_error(database_ + ": it has no C++ flags to check " + path + " with");
    units_.push_back(make_unit({nearest->directory, path, nearest->arguments}, true));
    if (units_.back().problem.empty() && !options_.quiet) {
      print_note(path + " is not in " + database_ + "; using the flags of " + nearest->file);
    }
  }

  const ProjectOptions& options_;
  const std::string& database_;
  std::vector<CompileCommand> commands_;
  std::vector<std::string> wanted_;
  std::vector<Unit> units_;
};

std::vector<Unit> units_with_flags(const ProjectOptions& options) {
  if (!options.target.empty() || !options.excluded.empty()) {
    throw std::runtime_error("--target and --exclude choose from a compilation database; give one with -p");
  }
  if (!options.flags && !options.quiet) print_note("found no compilation database, so checking without flags");
  Arguments arguments = options.flags.value_or(Arguments());
  arguments.emplace(arguments.begin());
  std::vector<Unit> units;
  for (const std::string& file : options.files) {
    arguments[0] = config::ends_with(file, ".c") ? "cc" : "c++";
    units.push_back(make_unit({fs::current_path(), fs::current_path() / file, arguments}, true));
  }
  return units;
}

/// By name first, so that machines with other build directories agree on the order.
void sort_and_drop_repeats(std::vector<Unit>& units) {
  using Key = std::tuple<std::string_view, std::string_view, const std::string&, const Arguments&>;
  const auto key = [](const Unit& unit) {
    const std::string_view path = unit.real_path;
    return Key(path.substr(path.rfind('/') + 1), path, unit.command.directory, unit.command.arguments);
  };
  report::sort_unique(units, key, [](const Unit& unit) { return !unit.requested; });
}

std::string find_root(const ProjectOptions& options, const std::vector<Unit>& units) {
  if (!options.source_root.empty()) {
    if (!fs::is_directory(options.source_root)) throw std::runtime_error(options.source_root + ": no such directory");
    return fs::canonical(options.source_root);
  }
  const auto holds_a_unit = [&](const fs::path& directory) {
    return std::any_of(units.begin(), units.end(), [&](const Unit& u) { return lies_under(u.real_path, directory); });
  };
  const auto repository = find_upwards(fs::current_path(), {".git"});
  if (repository && holds_a_unit(repository->parent_path())) return repository->parent_path();
  for (const Unit& unit : units) {
    if (const auto other = find_upwards(unit.real_path, {".git"})) return other->parent_path();
  }
  // With no repository: the current directory, or else the nearest one that holds every file.
  if (holds_a_unit(fs::current_path())) return fs::current_path();
  fs::path common = fs::path(units.front().real_path).parent_path();
  for (const Unit& unit : units) {
    while (!lies_under(unit.real_path, common) && common.has_relative_path()) common = common.parent_path();
  }
  return common;
}

report::Shard take_shard(const std::string& text, std::vector<Unit>& units) {
  report::Shard shard;
  const char* end = text.data() + text.size();
  const char* slash = std::from_chars(text.data(), end, shard.index).ptr;
  if (*slash != '/' || std::from_chars(slash + 1, end, shard.count).ptr != end || shard.index == 0 ||
      shard.index > shard.count) {
    throw std::runtime_error("--shard takes INDEX/COUNT, counted from 1, such as 2/4; not '" + text + "'");
  }
  std::string names;
  std::vector<Unit> taken;
  for (std::size_t i = 0; i < units.size(); ++i) {
    names += fs::path(units[i].real_path).filename().string() + '\n';
    if (i % shard.count == shard.index - 1) taken.push_back(std::move(units[i]));
  }
  units = std::move(taken);
  shard.project = report::digest(names);
  return shard;
}

}  // namespace

Project find_project(const ProjectOptions& options) {
  if (options.whole_program && !options.shard.empty()) {
    throw std::runtime_error("--whole-program needs every file at once, so it cannot be combined with --shard");
  }
  Project project;
  project.database = find_database(options);
  project.units =
      project.database.empty() ? units_with_flags(options) : DatabaseSelection(options, project.database).select();
  sort_and_drop_repeats(project.units);
  project.root = find_root(options, project.units);
  project.is_complete = options.whole_program || (options.files.empty() && options.target.empty());
  if (!options.shard.empty()) project.shard = take_shard(options.shard, project.units);
  return project;
}

}  // namespace sluice::cli
