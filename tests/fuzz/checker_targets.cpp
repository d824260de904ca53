#include <stdexcept>

#include "cli/compile_database.h"
#include "cli/compiler_flags.h"
#include "config/load.h"
#include "config/text.h"
#include "ir/link.h"
#include "ir/serialise.h"
#include "report/check_set.h"
#include "report/compare.h"
#include "report/nolint.h"
#include "report/unit_report.h"
#include "target.h"

namespace sluice::fuzz {
namespace {

/// A refusal must name the file.
template <class Read>
bool accepts_file(const Read& read) {
  try {
    read("/input");
    return true;
  } catch (const std::runtime_error& error) {
    require(config::starts_with(error.what(), "/input:"));
    return false;
  }
}

void configuration(std::string_view input) {
  accepts_file([&](const char* path) { config::unused_entries(config::parse(input, path), {}, {}, true); });
}

void compile_database(std::string_view input) {
  std::vector<cli::CompileCommand> commands;
  accepts_file([&](const char* path) { commands = cli::parse_compile_database(input, path); });
  for (const cli::CompileCommand& command : commands) {
    const auto again = cli::parse_compile_database(cli::print_compile_database(command), "/again");
    require(again.size() == 1 && again[0].file == command.file && again[0].arguments == command.arguments);
  }
}

void command(std::string_view input) {
  // These would make it read files outside the test.
  if (config::contains(input, "@") || config::contains(input, "cmake_pch")) return;
  cli::CompileCommand compile{"/nonexistent", "/nonexistent/a.cpp", {}};
  if (!accepts<std::runtime_error>([&] { compile.arguments = cli::split_command(input); })) return;
  cli::compiles_cpp_source(compile);
  accepts<std::runtime_error>([&] { cli::rejected_flags(cli::flags_for_clang(compile), input); });
}

void sarif(std::string_view input) {
  report::SarifLog log;
  if (!accepts_file([&](const char* path) { log = report::read_sarif(input, path); })) return;
  for (const report::SarifResult& result : log.results) report::format_result(result);
  report::merge({{"a", log}, {"b", log}});
  const report::SarifLog again = report::read_sarif(report::write_sarif(log), "again");
  report::compare_with_baseline(log, again);
  for (const report::SarifResult& result : log.results) require(result.state == report::BaselineState::kUnchanged);
}

void source_text(std::string_view input) {
  const std::string valid = config::valid_utf8(input);
  require(config::valid_utf8(valid) == valid);
  accepts_file([&](const char* path) {
    const std::string text = config::decode_text(input, path);
    require(config::valid_utf8(text) == text);
  });
  accepts<std::runtime_error>([&] { report::enabled_checks(input, ""); });

  report::Sources sources(std::map<std::string, report::SourceText>{{"input", report::SourceText(std::string(input))}});
  report::Suppressions suppressions(sources);
  for (unsigned line = 0; line < 6; ++line) {
    analysis::Finding finding;
    finding.range = {"input", line, 3 * line, line, 3 * line};
    require(!suppressions.suppresses(finding) || config::contains(input, "LINT"));
    require(sources["input"].utf16_offset(line, 3 * line) <= sources["input"].offset(line, 3 * line));
  }
}

void unit_report(std::string_view input) {
  std::string bytes;
  if (!accepts<std::runtime_error>([&] { bytes = report::encode(report::decode(input)); })) return;
  require(report::encode(report::decode(bytes)) == bytes);
}

void program(std::string_view input) {
  ir::Program read;
  if (!accepts<std::runtime_error>([&] { read = ir::deserialise(input); })) return;
  const std::string bytes = ir::serialise(read);
  require(ir::serialise(ir::deserialise(bytes)) == bytes);
  ir::link({read, read});
}

}  // namespace

Targets checker_targets() {
  return {
      {"configuration", configuration}, {"compile_database", compile_database}, {"command", command}, {"sarif", sarif},
      {"source_text", source_text},     {"unit_report", unit_report},           {"program", program}};
}

}  // namespace sluice::fuzz
