// The clang-tidy module: ten checks that share one analysis of each file.
#include <clang-tidy/ClangTidyCheck.h>
#include <clang/Lex/HeaderSearch.h>
#include <clang/Lex/Preprocessor.h>

#include <cstdlib>
#include <exception>
#include <memory>

#include "config/text.h"
#include "tidy/llvm_versions.h"
#include "tidy/translation_unit.h"

namespace sluice::tidy {
namespace {

using clang::DiagnosticIDs;
using clang::tidy::ClangTidyContext;

constexpr const char* kConfigurationOption = "sluice.Configuration";
constexpr const char* kErrorName = "sluice-error";

void add_probed_headers(llvm::StringRef text, std::vector<std::string>& names) {
  constexpr llvm::StringLiteral kProbe = "__has_include";
  for (auto at = text.find(kProbe); at != llvm::StringRef::npos; at = text.find(kProbe, at + 1)) {
    const llvm::StringRef line = text.slice(at, text.find('\n', at));
    const auto open = line.find_first_of("<\"");
    if (open != llvm::StringRef::npos) names.push_back(line.slice(open + 1, line.find_first_of(">\"", open + 1)).str());
  }
}

bool annotations_are_erased(const clang::Preprocessor& preprocessor) {
  const clang::MacroInfo* mark = preprocessor.getMacroInfo(preprocessor.getIdentifierInfo("SLUICE_DETAIL_MARK"));
  return mark != nullptr && mark->getNumTokens() == 0;
}

/// Analyses one file and reports for all the checks that are on.
class FileRun {
 public:
  FileRun(ClangTidyContext& tidy, clang::ASTContext& ast)
      : tidy_(tidy), options_(tidy.getOptions()), sources_(ast.getSourceManager()), unit_(ast, sources_) {}

  void print_findings() {
    const report::UnitReport report = unit_.analyse(configuration_path(), false);
    for (const std::string& error : report.errors) print_error(error);
    for (const analysis::Finding& finding : report.result.findings) {
      if (tidy_.isCheckEnabled(analysis::name_of(finding.check))) print(finding);
    }
  }

  /// `sluice check` applies NOLINT and the choice of checks itself, as it must for a whole program.
  void write_report(const std::string& path, const clang::HeaderSearch& search) {
    report::UnitReport report =
        unit_.analyse(configuration_path(), std::getenv(report::kWholeProgramVariable) != nullptr);
    report.checks = text_of(options_.Checks);
    report.warnings_as_errors = text_of(options_.WarningsAsErrors);
    describe_inputs(report);
    for (auto entry = search.search_dir_begin(); entry != search.search_dir_end(); ++entry) {
      if (!entry->isSystemHeaderDirectory()) report.include_directories.push_back(unit_.absolute(entry->getName()));
    }
    try {
      config::write_file(path, report::encode(report));
    } catch (const std::exception& error) {
      print_error(error.what());
    }
  }

 private:
  std::string configuration_path() const { return options_.CheckOptions.lookup(kConfigurationOption).Value; }

  void describe_inputs(report::UnitReport& report) {
    const std::string included = text_of(options_.HeaderFilterRegex);
    const std::string excluded = excluded_headers(options_);
    const llvm::Regex include_filter(included);
    const llvm::Regex exclude_filter(excluded);
    const bool show_system = options_.SystemHeaders && *options_.SystemHeaders;
    for (const SourceFile& file : unit_.files()) {
      report::Input input = file.input;
      const llvm::StringRef text = sources_.getBufferData(file.id);
      input.digest = report::digest({text.data(), text.size()});
      input.shown = file.id == sources_.getMainFileID() ||
                    ((show_system || !input.system) && (included.empty() || include_filter.match(file.name)) &&
                     (excluded.empty() || !exclude_filter.match(file.name)));
      if (!input.system) add_probed_headers(text, report.probed_headers);
      report.inputs.push_back(std::move(input));
    }
  }

  // An error passes every filter, and makes clang-tidy fail.
  void print_error(const std::string& cause) { tidy_.diag(kErrorName, "%0", DiagnosticIDs::Error) << cause; }

  void print(const analysis::Finding& finding) {
    const llvm::StringRef name = analysis::name_of(finding.check);
    const clang::SourceLocation location = unit_.begin_of(finding.range);
    const auto note = [&](clang::SourceLocation at, const std::string& message) {
      tidy_.diag(name, at, "%0", DiagnosticIDs::Note) << message;
    };
    {
      const clang::DiagnosticBuilder warning = tidy_.diag(name, location, "%0");
      warning << finding.message << unit_.characters_of(finding.range);
      for (const analysis::Edit& edit : finding.fix) {
        warning << clang::FixItHint::CreateReplacement(unit_.characters_of(edit.range), edit.text);
      }
    }
    for (const analysis::Note& step : finding.flow) note(unit_.begin_of(step.range), step.message);
    if (const auto inclusion = inclusion_that_reveals(finding); inclusion.isValid()) {
      note(inclusion, "the header is included here");
    }
    if (!finding.remedy.empty()) note(location, finding.remedy);
  }

  /// Without a header filter, clang-tidy hides a finding unless it has a note in the main file. A leak must show.
  clang::SourceLocation inclusion_that_reveals(const analysis::Finding& finding) {
    clang::SourceLocation location = unit_.begin_of(finding.range);
    const auto in_main_file = [&](const analysis::Note& step) {
      return sources_.isInMainFile(unit_.begin_of(step.range));
    };
    if (!text_of(options_.HeaderFilterRegex).empty() || sources_.isInMainFile(location) ||
        sources_.isInSystemHeader(location) || llvm::any_of(finding.flow, in_main_file)) {
      return {};
    }
    while (location.isValid() && !sources_.isWrittenInMainFile(location)) {
      location = sources_.getIncludeLoc(sources_.getFileID(location));
    }
    return location.isValid() ? location : sources_.getLocForStartOfFile(sources_.getMainFileID());
  }

  ClangTidyContext& tidy_;
  const clang::tidy::ClangTidyOptions& options_;
  const clang::SourceManager& sources_;
  TranslationUnit unit_;
};

/// clang-tidy makes new checks for each file. The first of them does the work of all.
class SluiceCheck : public clang::tidy::ClangTidyCheck {
 public:
  SluiceCheck(llvm::StringRef name, ClangTidyContext* tidy) : ClangTidyCheck(name, tidy), name_(name), tidy_(*tidy) {}

  void registerPPCallbacks(const clang::SourceManager& /*sources*/, clang::Preprocessor* preprocessor,
                           clang::Preprocessor* /*module_expander*/) override {
    preprocessor_ = preprocessor;
  }

  void registerMatchers(clang::ast_matchers::MatchFinder* finder) override {
    const auto first = llvm::find_if(analysis::kCheckNames, [&](auto name) { return tidy_.isCheckEnabled(name); });
    if (first != analysis::kCheckNames.end() && name_ == *first) {
      finder->addMatcher(clang::ast_matchers::translationUnitDecl(), this);
    }
  }

  void check(const clang::ast_matchers::MatchFinder::MatchResult& match) override {
    clang::ASTContext& ast = *match.Context;
    if (ast.getDiagnostics().hasUncompilableErrorOccurred()) return;
    if (annotations_are_erased(*preprocessor_)) {
      tidy_.diag(kErrorName,
                 "sluice/annotations.h was read without __clang_analyzer__, so its labels are lost; "
                 "do not use a precompiled header, or run 'sluice check'",
                 DiagnosticIDs::Error);
      return;
    }
    const char* report_path = std::getenv(report::kReportVariable);
    if (report_path == nullptr) return FileRun(tidy_, ast).print_findings();
    FileRun(tidy_, ast).write_report(report_path, preprocessor_->getHeaderSearchInfo());
    ast.setTraversalScope({});  // No other check is on, so spare clang-tidy its walk over the whole tree.
  }

 private:
  std::string name_;
  ClangTidyContext& tidy_;
  clang::Preprocessor* preprocessor_ = nullptr;
};

class SluiceModule : public clang::tidy::ClangTidyModule {
 public:
  void addCheckFactories(clang::tidy::ClangTidyCheckFactories& factories) override {
    for (const std::string_view name : analysis::kCheckNames) factories.registerCheck<SluiceCheck>(name);
  }
};

const clang::tidy::ClangTidyModuleRegistry::Add<SluiceModule> kRegistration("sluice-module",
                                                                            "Finds leaks through transactions.");

}  // namespace
}  // namespace sluice::tidy
