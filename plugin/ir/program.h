// A small program form: what the analysis needs to know about C++, and nothing of Clang.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ir/instruction.h"

namespace sluice::ir {

/// A range in a file. Lines and byte columns start at 1, and the end is exclusive. Site 0 is nowhere.
struct Site {
  std::uint32_t file = 0;
  std::uint32_t line = 0;
  std::uint32_t column = 0;
  std::uint32_t end_line = 0;
  std::uint32_t end_column = 0;
};

/// Symbols that every program starts with.
enum Builtin : std::uint8_t {
  kNoSymbol,
  kAnyone,
  kOwner,
  // Members that model what is not a declared field.
  kElementStep,  ///< All the elements of an array or container at once.
  kShapeStep,    ///< A container's size and order.
  kOwnedStep,    ///< The pointer inside a std::unique_ptr.
  kCodeStep,     ///< The function that a callable runs.
  kClassStep,    ///< The dynamic type of an object.
  kRestStep,     ///< Everything nested deeper than the analysis tells apart.
  kOwnerStep,    ///< The owner of the record that this object is a labelled field of.
  // Types of exceptions.
  kUnknownException,  ///< Thrown for sure, but of any type.
  kOwnFailure,        ///< What the user's code out of sight may throw. Counts inside a try or a transaction.
  kForeignFailure,    ///< What a library may throw. Counts inside a try.
  kStandardException,
  // Globals that do not outlast an entry point.
  kCaughtException,  ///< Points to the exception being handled.
  kErrno,
  kTokeniser,  ///< Where strtok has got to.
  kBuiltinCount,
};

/// Lists of principals. An empty one was not given.
struct Label {
  std::vector<SymbolId> readers;
  std::vector<SymbolId> writers;
  std::vector<SymbolId> conflicts;
  std::vector<SymbolId> ordered_by;

  bool empty() const { return readers.empty() && writers.empty() && conflicts.empty() && ordered_by.empty(); }
};

enum class Kind : std::uint8_t {
  kOther,      ///< A built-in step, or a text such as the reason for a kLost.
  kPrincipal,  ///< `related`: those it acts for.
  kOrder,      ///< `lists`: its stages.
  kType,       ///< `related`: its bases. `lists`: the paths to the labelled fields inside it.
  kField,      ///< `parent`: its class. `related`: the class's owner field, if any.
  kGlobal,
  kLocal,
  kFunction,   ///< `parent`: its class. `related`: all it overrides. `lists`: its bounds, in stage order.
  kStage,      ///< One bound of a function, or the label of what it throws.
  kDowngrade,  ///< `name`: the reason.
};

enum Trait : std::uint32_t {
  kUnshared = 1U << 0,        ///< Constant or a snapshot: touching it is no access.
  kAmongLabelled = 1U << 1,   ///< An unlabelled field of a shared class that has labelled ones.
  kIsReference = 1U << 2,     ///< A variable whose label is that of its referent.
  kInHeader = 1U << 3,        ///< Declared in a header of the user's.
  kExported = 1U << 4,        ///< Other files can call or use it without seeing its definition.
  kLinkable = 1U << 5,        ///< Has external linkage.
  kHasReceiver = 1U << 6,     ///< The first parameter is `this`.
  kIsLambda = 1U << 7,        ///< Findings stay inside it, because that is where the user wrote the code.
  kUnwritten = 1U << 8,       ///< Implicit, or in a system header: findings go to the caller.
  kBuildsReceiver = 1U << 9,  ///< A constructor or destructor.
  kIsTransaction = 1U << 10,
  kIsOutput = 1U << 11,
  kReturnsNothing = 1U << 12,
  kHoldsNoPointer = 1U << 13,
  kIsUntyped = 1U << 14,     ///< Holds pointers to void, which may lead to its own class again.
  kIsOverBudget = 1U << 15,  ///< Nested too deeply to be translated.
};

struct Symbol {
  Kind kind = Kind::kOther;
  std::uint32_t traits = 0;
  std::string key;   ///< For a principal, its qualified name. The same in every file for one entity. Empty if no other
                     ///< file can name it.
  std::string name;  ///< As the user would say it.
  SiteId site = 0;
  Label label;
  SymbolId parent = kNoSymbol;
  std::vector<SymbolId> related;
  std::vector<std::vector<SymbolId>> lists;

  bool is(Trait trait) const { return (traits & trait) != 0; }
};

enum class Sight : std::uint8_t {
  kEveryCaller,
  kOwnFileOnly,  ///< Unless the whole program is linked.
  kNoVirtualCaller,
};

/// What callers that cannot see a body assume of it: one declaration of the function, or of one that it overrides.
struct Contract {
  SymbolId function = kNoSymbol;
  Sight body_seen_by = Sight::kEveryCaller;
  std::vector<SymbolId> throws;
  SiteId insertion = 0;                      ///< Where annotations can be added to the declaration; 0 if nowhere.
  std::vector<SiteId> parameter_insertions;  ///< The same for each parameter.
  std::vector<SiteId> bounds;                ///< The macros that state the bounds now.
  SiteId prologue = 0;  ///< Where to declare the principals first, if the header may not know them.
};

/// Operands that may run in any order. Each lies between two boundaries, which count instructions through the blocks.
struct UnorderedOperands {
  std::vector<std::uint32_t> boundaries;
};

struct Function {
  SymbolId symbol = kNoSymbol;
  std::string qualified_name;
  SiteId site = 0;
  std::uint32_t parameter_count = 0;
  std::uint32_t register_count = 1;
  /// The result, then the parameters, then locals. Temporaries have no symbol.
  std::vector<SymbolId> variables;
  /// In source order, from the entry. Only a loop or a goto leads back.
  std::vector<Block> blocks;
  std::vector<UnorderedOperands> unordered;
  std::vector<Contract> contracts;
};

/// A misuse of the annotations that shows without any analysis.
struct Defect {
  SiteId site = 0;
  std::string message;
  std::string remedy;
};

struct Program {
  /// Starts with the built-in symbols, file 0 and site 0.
  Program();

  std::vector<std::string> files;
  std::vector<Site> sites;
  std::vector<Symbol> symbols;
  std::vector<Function> functions;
  std::vector<Defect> defects;
};

}  // namespace sluice::ir
