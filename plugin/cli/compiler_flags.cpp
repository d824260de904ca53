#include "cli/compiler_flags.h"

#include <algorithm>
#include <filesystem>
#include <initializer_list>
#include <sstream>
#include <stdexcept>

#include "config/text.h"

namespace sluice::cli {
namespace {

namespace fs = std::filesystem;
using config::contains;
using config::ends_with;
using config::starts_with;
using Words = std::initializer_list<std::string_view>;

bool is_one_of(std::string_view word, Words words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

bool starts_with_any(std::string_view word, Words prefixes) {
  return std::any_of(prefixes.begin(), prefixes.end(), [&](std::string_view p) { return starts_with(word, p); });
}

std::string extension_of(const std::string& path) { return fs::path(path).extension(); }

bool has_cpp_extension(const std::string& path) {
  return is_one_of(extension_of(path), {".cpp", ".cc", ".cxx", ".c++", ".C", ".cp", ".CPP", ".cppm", ".ixx", ".mm"});
}

bool names_other_language(const std::string& path) {
  return is_one_of(extension_of(path), {".c",   ".s",   ".S",   ".sx",  ".asm", ".nasm",  ".m",  ".rc", ".f", ".F",
                                        ".for", ".f90", ".F90", ".f95", ".f03", ".swift", ".rs", ".go", ".d", ".vala"});
}

constexpr int kDeepestResponseFile = 16;
constexpr std::size_t kMostArguments = 1'000'000;

void expand_into(Arguments& expanded, const Arguments& arguments, const fs::path& directory, int depth) {
  for (const std::string& argument : arguments) {
    if (!starts_with(argument, "@") || (!expanded.empty() && is_one_of(expanded.back(), {"-Xlinker", "-rpath"}))) {
      expanded.push_back(argument);
      continue;
    }
    const std::string path = directory / argument.substr(1);
    if (depth == kDeepestResponseFile || expanded.size() > kMostArguments) {
      throw std::runtime_error(path + ": response files include each other without end");
    }
    expand_into(expanded, split_command(config::decode_text(config::read_file(path), path)), directory, depth + 1);
  }
}

/// Leaves the compiler first. distcc may be given none.
void drop_wrappers(Arguments& arguments) {
  const auto is_wrapper = [](const std::string& word) {
    const bool sets_variable = !starts_with(word, "-") && contains(word.substr(0, word.find('/')), "=");
    return sets_variable || is_one_of(fs::path(word).filename().string(),
                                      {"ccache", "sccache", "distcc", "icecc", "buildcache", "env", "nice", "time"});
  };
  arguments.erase(arguments.begin(), std::find_if_not(arguments.begin(), arguments.end(), is_wrapper));
  if (arguments.empty() || starts_with(arguments[0], "-") || has_cpp_extension(arguments[0])) {
    arguments.insert(arguments.begin(), "c++");
  }
}

class FlagAdapter {
 public:
  FlagAdapter(const CompileCommand& command, Arguments arguments) : command_(command), in_(std::move(arguments)) {}

  Arguments adapt() {
    out_ = {in_[0]};
    for (next_ = 1; next_ < in_.size();) adapt_one(take());
    const bool is_clang = contains(fs::path(in_[0]).filename().string(), "clang");
    if (is_header(command_.file)) out_.insert(out_.end(), {"-x", "c++"});
    // g++ defaults to C++17, and Clang 14 to C++14.
    if (!has_standard_ && !is_clang && !names_other_language(command_.file)) out_.emplace_back("-std=gnu++17");
    if (!is_clang) out_.emplace_back("-Wno-c++11-narrowing");  // An error to Clang, but a warning to g++.
    // Warnings are the compiler's business, and under -Werror one that only Clang gives would stop the check.
    out_.insert(out_.end(), {"-w", "-Wno-unknown-warning-option", "-Qunused-arguments"});
    return std::move(out_);
  }

 private:
  std::string take() { return next_ < in_.size() ? in_[next_++] : std::string(); }

  std::string take_after_xclang() {
    const std::string word = take();
    return word == "-Xclang" ? take() : word;
  }

  void adapt_one(const std::string& flag) {
    if (flag == "-Xclang" && next_ < in_.size() && is_one_of(in_[next_], {"-include", "-include-pch"})) return;
    if (flag == "-include" || flag == "--include") return force_include(take_after_xclang());
    if (flag == "-include-pch") return replace_precompiled(take_after_xclang());
    if (is_one_of(flag, {"-o", "-MF", "-MT", "-MQ", "-MJ", "--param", "-dumpbase", "-dumpbase-ext", "-dumpdir",
                         "-aux-info", "-wrapper", "-Xassembler", "-Xlinker", "--serialize-diagnostics"})) {
      ++next_;
    } else if (is_one_of(flag, {"-I", "-D", "-U", "-x", "-isystem", "-iquote", "-idirafter", "-imacros", "-isysroot",
                                "--sysroot", "-target", "-Xclang", "-Xpreprocessor", "-mllvm", "-ivfsoverlay"})) {
      out_.insert(out_.end(), {flag, take()});
    } else if (starts_with_any(flag, {"-std=", "--std="})) {
      add_standard(flag);
    } else if (!is_useless(flag) && !is_input(flag)) {
      has_standard_ |= flag == "-ansi" || flag == "--std";
      out_.push_back(flag);
    }
  }

  /// It writes a file, tunes code generation, or is known to be g++'s alone.
  static bool is_useless(const std::string& flag) {
    return is_one_of(flag, {"-c", "-S", "-E", "--", "-M", "-MM", "-MD", "-MMD", "-MP", "-MG", "-H", "-pedantic-errors",
                            "-fcoroutines", "-fconcepts", "-fmodules-ts", "-fpch-preprocess", "-fno-gnu-unique"}) ||
           starts_with_any(flag, {"-MF",
                                  "-MT",
                                  "-MQ",
                                  "-Wp,-M",
                                  "-Wa,",
                                  "-Wl,",
                                  "-Werror",
                                  "--param=",
                                  "-specs=",
                                  "--specs=",
                                  "-save-temps",
                                  "-fplugin",
                                  "-fdump-",
                                  "-fopt-info",
                                  "-fprofile-",
                                  "-flto",
                                  "-fanalyzer",
                                  "-fipa-",
                                  "-ftree-",
                                  "-fdiagnostics-",
                                  "-fcolor-diagnostics",
                                  "-fconcepts-diagnostics",
                                  "-fmodule-mapper=",
                                  "-fdeps-",
                                  "-ftime-trace"});
  }

  bool is_input(const std::string& word) const {
    if (starts_with(word, "-")) return false;
    std::error_code ignored;
    return has_cpp_extension(word) || names_other_language(word) ||
           is_one_of(extension_of(word), {".o", ".a", ".so"}) ||
           fs::equivalent(fs::path(command_.directory) / word, command_.file, ignored);
  }

  /// Every Clang knows the provisional names.
  void add_standard(std::string flag) {
    has_standard_ = true;
    if (ends_with(flag, "++23")) flag.replace(flag.size() - 2, 2, "2b");
    if (ends_with(flag, "++26")) flag.replace(flag.size() - 2, 2, "2c");
    out_.push_back(flag);
  }

  /// A precompiled header was built with the annotations switched off, so its source is parsed instead.
  void replace_precompiled(const std::string& precompiled) {
    const std::string source = fs::path(precompiled).replace_extension();
    std::error_code ignored;
    if (is_header(source) && fs::exists(fs::path(command_.directory) / source, ignored)) force_include(source);
  }

  void force_include(const std::string& header) {
    if (!included_.insert(header).second) return;
    if (!starts_with(fs::path(header).filename().string(), "cmake_pch")) {
      // Given plain -include, the driver would pick up g++'s .gch file beside the header.
      out_.insert(out_.end(), {"-Xclang", "-include", "-Xclang", header});
      return;
    }
    // CMake's wrapper declares itself a system header, which would hide the project's headers from the checks.
    std::istringstream lines(config::read_file(fs::path(command_.directory) / header));
    constexpr std::string_view kInclude = "#include ";
    for (std::string line; std::getline(lines, line);) {
      if (!starts_with(line, kInclude)) continue;
      const std::string_view name = config::trim(std::string_view(line).substr(kInclude.size()));
      if (name.size() > 2) force_include(std::string(name.substr(1, name.size() - 2)));
    }
  }

  const CompileCommand& command_;
  Arguments in_;
  Arguments out_;
  std::size_t next_ = 0;
  bool has_standard_ = false;
  std::set<std::string> included_;
};

Arguments quoted_words(const std::string& line) {
  Arguments words;
  std::istringstream pieces(line.substr(0, line.find("; did you mean")));
  for (std::string outside, inside; std::getline(pieces, outside, '\'') && std::getline(pieces, inside, '\'');) {
    if (!inside.empty()) words.push_back(inside);
  }
  return words;
}

/// Clang names the whole flag, or its part before the value with or without the dash, or only the value.
bool is_named_by(const std::string& flag, const std::string& word) {
  const bool tunes = starts_with_any(flag, {"-f", "-m", "-g", "-O"});
  return flag == word || (tunes && ends_with(flag, "=" + word)) ||
         (tunes && ends_with(word, "=") && (starts_with(flag, word) || starts_with(flag, "-" + word)));
}

}  // namespace

Arguments flags_for_clang(const CompileCommand& command) {
  Arguments arguments;
  expand_into(arguments, command.arguments, command.directory, 0);
  drop_wrappers(arguments);
  return FlagAdapter(command, std::move(arguments)).adapt();
}

std::set<std::string> rejected_flags(const Arguments& flags, std::string_view output) {
  std::set<std::string> rejected;
  std::istringstream lines{std::string(output)};
  for (std::string line; std::getline(lines, line);) {
    if (!starts_with_any(line,
                         {"error: unknown ", "error: unsupported ", "error: invalid ", "error: the clang comp"})) {
      continue;
    }
    for (const std::string& word : quoted_words(line)) {
      for (const std::string& flag : flags) {
        const bool chooses_code = starts_with_any(flag, {"-std", "--std", "-D", "-U", "-I", "-i", "-x", "--target"});
        if (starts_with(flag, "-") && !chooses_code && is_named_by(flag, word)) rejected.insert(flag);
      }
    }
  }
  return rejected;
}

bool compiles_cpp_source(const CompileCommand& command) {
  const Arguments& arguments = command.arguments;
  std::string language;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (!starts_with(arguments[i], "-x")) continue;
    language = arguments[i] == "-x" && i + 1 < arguments.size() ? arguments[i + 1] : arguments[i].substr(2);
  }
  if (ends_with(language, "-header")) return false;
  if (contains(language, "c++")) return true;
  const auto is_cpp_driver = [](const std::string& word) { return !starts_with(word, "-") && contains(word, "++"); };
  const auto first_flag = std::find_if(arguments.begin(), arguments.end(), [](auto& a) { return starts_with(a, "-"); });
  if (extension_of(command.file) == ".c") return std::any_of(arguments.begin(), first_flag, is_cpp_driver);
  return !names_other_language(command.file);
}

bool is_header(const std::string& path) {
  return is_one_of(extension_of(path), {".h", ".hh", ".hpp", ".hxx", ".h++", ".H", ".inl", ".ipp", ".tpp"});
}

}  // namespace sluice::cli
