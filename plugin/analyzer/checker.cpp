// The static analyzer plugin: the package `sluice`, with a checker for each check and one analysis behind them.
#include <clang/Analysis/PathDiagnostic.h>
#include <clang/Basic/Version.h>
#include <clang/StaticAnalyzer/Core/Checker.h>
#include <clang/StaticAnalyzer/Core/PathSensitive/AnalysisManager.h>
#include <clang/StaticAnalyzer/Frontend/CheckerRegistry.h>

#include <array>
#include <memory>
#include <utility>

#include "report/check_set.h"
#include "report/nolint.h"
#include "report/rules.h"
#include "tidy/translation_unit.h"

namespace sluice::analyzer {
namespace {

namespace ento = clang::ento;

constexpr const char* kSharedChecker = "sluice.Analysis";

/// Indexed by analysis::Check.
constexpr std::array<const char*, analysis::kCheckNames.size()> kCheckerNames = {
    "sluice.AbortChannel", "sluice.StageOrder",     "sluice.Confidentiality", "sluice.Integrity",  "sluice.Rollback",
    "sluice.RetryEffect",  "sluice.AbortIntegrity", "sluice.Bounds",          "sluice.Annotation", "sluice.Incomplete"};

/// The analyzer's own reports take their paths from its symbolic execution, so these are built by hand.
class PathWriter {
 public:
  PathWriter(tidy::TranslationUnit& unit, const clang::SourceManager& sources) : unit_(unit), sources_(sources) {}

  void write(const analysis::Finding& finding, ento::PathDiagnosticConsumer& consumer) {
    std::unique_ptr<ento::PathDiagnostic> diagnostic = make_diagnostic(finding);
    ento::PathPieces& path = diagnostic->getActivePath();
    // The default text output leaves out events, but prints notes.
    const bool as_notes = consumer.getGenerationScheme() == ento::PathDiagnosticConsumer::None;
    for (const analysis::Note& step : finding.flow) {
      // Such a consumer would drop the whole finding.
      if (step.range.file != finding.range.file && !consumer.supportsCrossFileDiagnostics()) continue;
      path.push_back(as_notes ? piece<ento::PathDiagnosticNotePiece>(step.range, step.message)
                              : piece<ento::PathDiagnosticEventPiece>(step.range, step.message));
    }
    if (!finding.remedy.empty()) {  // Notes must come before events.
      path.insert(as_notes ? path.end() : path.begin(),
                  piece<ento::PathDiagnosticNotePiece>(finding.range, finding.remedy));
    }
    const auto last = piece<ento::PathDiagnosticEventPiece>(finding.range, finding.message);
    for (const analysis::Edit& edit : finding.fix) {
      last->addFixit(clang::FixItHint::CreateReplacement(unit_.characters_of(edit.range), edit.text));
    }
    diagnostic->setEndOfPath(last);
    consumer.HandlePathDiagnostic(std::move(diagnostic));
  }

 private:
  static std::unique_ptr<ento::PathDiagnostic> make_diagnostic(const analysis::Finding& finding) {
    return std::make_unique<ento::PathDiagnostic>(analysis::name_of(finding.check), /*DeclWithIssue=*/nullptr,
                                                  report::kRules[static_cast<std::size_t>(finding.check)].title,
                                                  finding.message, finding.message, "Sluice",
                                                  ento::PathDiagnosticLocation(), /*DeclToUnique=*/nullptr,
#if CLANG_VERSION_MAJOR >= 19
                                                  /*AnalysisEntryPoint=*/nullptr,
#endif
                                                  std::make_unique<ento::FilesToLineNumsMap>());
  }

  template <class Piece>
  ento::PathDiagnosticPieceRef piece(const analysis::SourceRange& range, const std::string& message) {
    return std::make_shared<Piece>(ento::PathDiagnosticLocation(unit_.begin_of(range), sources_), message);
  }

  tidy::TranslationUnit& unit_;
  const clang::SourceManager& sources_;
};

class SluiceChecker : public ento::Checker<ento::check::EndOfTranslationUnit> {
 public:
  void switch_on(std::size_t check) { enabled_.set(check); }

  void checkEndOfTranslationUnit(const clang::TranslationUnitDecl* /*declaration*/, ento::AnalysisManager& manager,
                                 ento::BugReporter& /*reporter*/) const {
    clang::ASTContext& ast = manager.getASTContext();
    const clang::SourceManager& sources = ast.getSourceManager();
    tidy::TranslationUnit unit(ast, sources);
    const report::UnitReport report = unit.analyse("", false);
    clang::DiagnosticsEngine& engine = ast.getDiagnostics();
    for (const std::string& error : report.errors) {
      engine.Report(engine.getCustomDiagID(clang::DiagnosticsEngine::Error, "%0 [sluice-error]")) << error;
    }

    report::Sources texts;
    report::Suppressions suppressions(texts);
    const auto in_own_code = [&](const auto& item) { return !sources.isInSystemHeader(unit.begin_of(item.range)); };
    for (const analysis::Finding& finding : report.result.findings) {
      if (!report::has(enabled_, finding.check) || suppressions.suppresses(finding)) continue;
      if (!in_own_code(finding) && llvm::none_of(finding.flow, in_own_code)) continue;
      for (const auto& consumer : manager.getPathDiagnosticConsumers())
        PathWriter(unit, sources).write(finding, *consumer);
    }
  }

 private:
  report::CheckSet enabled_;
};

bool always(const ento::CheckerManager& /*manager*/) { return true; }

template <std::size_t Check>
void add_checker(ento::CheckerRegistry& registry) {
  const auto enable = [](ento::CheckerManager& manager) { manager.getChecker<SluiceChecker>()->switch_on(Check); };
  registry.addChecker(enable, always, kCheckerNames[Check], report::kRules[Check].title, "", /*IsHidden=*/false);
  registry.addDependency(kCheckerNames[Check], kSharedChecker);
}

template <std::size_t... Checks>
void add_checkers(ento::CheckerRegistry& registry, std::index_sequence<Checks...> /*checks*/) {
  registry.addChecker<SluiceChecker>(kSharedChecker, "The analysis that Sluice's checkers share", "",
                                     /*IsHidden=*/true);
  (add_checker<Checks>(registry), ...);
}

}  // namespace
}  // namespace sluice::analyzer

extern "C" void clang_registerCheckers(clang::ento::CheckerRegistry& registry) {
  sluice::analyzer::add_checkers(registry, std::make_index_sequence<sluice::analysis::kCheckNames.size()>());
}

extern "C" const char clang_analyzerAPIVersionString[] = CLANG_ANALYZER_API_VERSION_STRING;
