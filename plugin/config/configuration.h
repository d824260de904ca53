// Annotations for code that cannot carry them, in the vocabulary of the macros.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace sluice::config {

enum class Mark : std::uint8_t {
  kReaders,
  kWriters,
  kConflicts,
  kOrderedBy,
  kFirstStage,
  kLastStage,
  kStages,
  kThrows,
  kSnapshot,
  kOwner,
  kLoads,
  kStores,
  kStaged,
  kOutput,
  kTransaction,
  kDeferred,
  kOnce,
  kBegin,
  kCommit,
  kRollback,
  kCommitsIfTrue,  ///< On a parameter: the callable runs once as a transaction, which commits if it returns true.
  kCommitsOnExit,  ///< On a transaction class: the end of the scope commits, unless an exception ends it.
};

/// A principal's name, qualified or not, as the file spells it.
struct PrincipalUse {
  std::string name;
  unsigned line = 0;
};

using PrincipalList = std::vector<PrincipalUse>;

struct Annotation {
  Mark mark = Mark::kReaders;
  std::vector<PrincipalList> lists;  ///< Several for kStages, one for a label or a bound, none otherwise.
};

struct Parameter {
  std::optional<unsigned> index;  ///< From 0. Without it, `name` picks the parameter.
  std::string name;
  std::vector<Annotation> annotations;
  unsigned line = 0;
};

/// Describes every function, class, field or variable of that name: all overloads and all instantiations. What is
/// said of a method holds for its overrides, and a transaction class makes its derived classes one too.
struct Declaration {
  std::string name;  ///< Qualified, without template arguments, inline namespaces or a leading "::".
  std::vector<Annotation> annotations;
  std::vector<Parameter> parameters;
  unsigned line = 0;      ///< 0 in the built-in descriptions.
  bool optional = false;  ///< It is no error if nothing in the project has the name.
};

struct Principal {
  PrincipalUse name;
  PrincipalList acts_for;
};

struct StageOrder {
  std::string name;
  std::vector<PrincipalList> stages;
  unsigned line = 0;
};

/// A principal that it uses is declared either here or in the C++ code.
struct Configuration {
  std::string path;  ///< Empty when there are only the built-in descriptions.
  std::vector<Principal> principals;
  std::vector<StageOrder> stage_orders;
  std::vector<Declaration> declarations;
};

}  // namespace sluice::config
