// The program's symbols for Clang's declarations and types.
#pragma once

#include <llvm/ADT/DenseMap.h>

#include <map>
#include <string>
#include <vector>

#include "frontend/clang_versions.h"
#include "frontend/marks.h"
#include "frontend/sites.h"

namespace sluice::frontend {

class Symbols {
 public:
  /// Keys are needed only for linking.
  Symbols(ir::Program& program, Sites& sites, MarkReader& marks, bool needs_keys)
      : program_(program), sites_(sites), marks_(marks), needs_keys_(needs_keys) {}

  /// The reference lasts until the next symbol is made.
  ir::Symbol& operator[](ir::SymbolId id) { return program_.symbols[id]; }
  ir::SymbolId add(ir::Kind kind, std::string name, ir::Label label = {});

  ir::SymbolId field(const clang::FieldDecl& field);
  ir::SymbolId variable(const clang::VarDecl& variable);
  ir::SymbolId function(const clang::FunctionDecl& function);
  /// With the bases of a class, and the labelled fields inside it.
  ir::SymbolId type(clang::QualType type);
  ir::SymbolId standard_exception(const std::string& name);
  ir::SymbolId tuple_member(unsigned index);
  /// One of a function's bounds, or the label of what it throws.
  ir::SymbolId stage(ir::SymbolId function, const PrincipalList& principals);

  /// Data with the label of `symbol` and the name of `holder`. All the methods of one table give the same.
  ir::SymbolId renamed(ir::SymbolId symbol, const clang::NamedDecl& holder);

  /// The steps from an object to its field.
  std::vector<ir::SymbolId> steps_to(const clang::FieldDecl& field);
  /// Its own or a base's.
  const clang::FieldDecl* owner_field(const clang::CXXRecordDecl* record);
  /// The key that tells the entity from all others in every file, if others can name it.
  std::string key_of(const clang::NamedDecl& decl) const;

 private:
  using Parts = std::vector<std::vector<ir::SymbolId>>;

  ir::SymbolId declare(const clang::NamedDecl& decl, ir::Kind kind, ir::Label label, std::uint32_t traits);
  ir::Label label_within(const clang::Decl& member, const clang::Decl& record);
  std::uint32_t reach_of(const clang::NamedDecl& decl) const;
  Parts labelled_parts(clang::QualType type);
  void add_parts(Parts& parts, const std::vector<ir::SymbolId>& prefix, clang::QualType inner);

  ir::Program& program_;
  Sites& sites_;
  MarkReader& marks_;
  bool needs_keys_;
  llvm::DenseMap<const void*, ir::SymbolId> known_;  // By canonical declaration or type.
  std::map<std::string, ir::SymbolId> by_name_;
  std::map<std::pair<ir::SymbolId, PrincipalList>, ir::SymbolId> stages_;
  std::map<std::pair<const clang::Decl*, std::vector<PrincipalList>>, ir::SymbolId> renamed_;
};

}  // namespace sluice::frontend
