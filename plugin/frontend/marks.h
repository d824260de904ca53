// The annotations of a declaration, from its macros and from the configuration alike.
#pragma once

#include <llvm/ADT/DenseMap.h>

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "config/configuration.h"
#include "frontend/clang_versions.h"
#include "frontend/lower.h"
#include "frontend/sites.h"

namespace sluice::frontend {

using config::Mark;
using PrincipalList = std::vector<ir::SymbolId>;

struct Marks {
  /// One list for a label or a bound, several for kStages, none for a plain mark.
  std::map<Mark, std::vector<PrincipalList>> given;

  bool has(Mark mark) const { return given.count(mark) != 0; }
  PrincipalList list(Mark mark) const { return has(mark) ? given.at(mark).front() : PrincipalList(); }
  ir::Label label() const {
    return {list(Mark::kReaders), list(Mark::kWriters), list(Mark::kConflicts), list(Mark::kOrderedBy)};
  }
  bool is_primitive() const { return has(Mark::kLoads) || has(Mark::kStores); }
  bool runs_callable() const {
    return has(Mark::kTransaction) || has(Mark::kDeferred) || has(Mark::kOnce) || has(Mark::kCommitsIfTrue);
  }
  bool controls_transaction() const { return has(Mark::kBegin) || has(Mark::kCommit) || has(Mark::kRollback); }
  bool names_owner() const;
  /// In stage order; empty without bounds.
  std::vector<PrincipalList> bounds() const;
};

/// The macro that gives the mark.
std::string macro_of(Mark mark);

/// Qualified, without template arguments or inline namespaces.
std::string plain_name(const clang::NamedDecl& decl);

class MarkReader {
 public:
  MarkReader(clang::ASTContext& context, const config::Configuration& configuration, Sites& sites, Lowered& lowered)
      : context_(context), configuration_(configuration), sites_(sites), lowered_(lowered) {}

  /// Takes in the class if SLUICE_PRINCIPAL or SLUICE_STAGE_ORDER declared it.
  void declare_if_policy(const clang::CXXRecordDecl& record);
  /// Call it once all of the file's principals are declared, and before anything else is asked.
  void apply_configuration();

  /// Those of all redeclarations, and of all the methods that it overrides.
  const Marks& of(const clang::Decl& decl);
  /// The principals of sluice::declassify or sluice::endorse, if it is the one that `endorses` asks for.
  std::optional<PrincipalList> downgrade(const clang::FunctionDecl& function, bool endorses, clang::SourceRange use);

  void add_defect(clang::SourceRange range, std::string message, std::string remedy);

 private:
  Marks read(const clang::Decl& decl);
  void read_attributes(const clang::Decl& holder, const clang::Decl& reported, Marks& marks);
  void add_described(const clang::NamedDecl& decl, const clang::ParmVarDecl* parameter, Marks& marks);
  std::optional<std::vector<PrincipalList>> lists_in(clang::QualType set, bool is_nested, clang::SourceRange use);
  ir::SymbolId principal(clang::QualType type);
  ir::SymbolId principal_named(const std::string& qualified_name, const std::string& name);

  // In marks_configured.cpp.
  void match(const config::Declaration& description);
  PrincipalList resolve(const config::PrincipalList& names, bool is_needed);
  void add_error(unsigned line, const std::string& cause);

  clang::ASTContext& context_;
  const config::Configuration& configuration_;
  Sites& sites_;
  Lowered& lowered_;
  llvm::DenseMap<const clang::Decl*, const Marks*> known_;
  std::deque<Marks> storage_{Marks{}};
  llvm::DenseMap<const clang::Decl*, ir::SymbolId> principal_of_;
  std::map<std::string, ir::SymbolId> principals_;
  /// By the last part of the name, with the whole.
  std::multimap<std::string, std::pair<std::string, const config::Declaration*>, std::less<>> described_;
};

}  // namespace sluice::frontend
