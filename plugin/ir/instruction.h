// The instructions of the program form.
//
// A register is assigned once and holds a whole value, be it a number, a pointer or a record. Variables, like all
// other objects, live in memory. Unless an operation says otherwise, `a`, `b` and `arguments` are registers.
#pragma once

#include <cstdint>
#include <vector>

namespace sluice::ir {

using SymbolId = std::uint32_t;
using SiteId = std::uint32_t;
using BlockId = std::uint32_t;
using Register = std::uint32_t;

/// The register that always holds a public value and points nowhere.
inline constexpr Register kNothing = 0;

enum class Op : std::uint8_t {
  // Addresses.
  kVariable,  ///< result = the address of variable `number`.
  kGlobal,    ///< result = the address of `symbol`.
  kCode,      ///< result = the function, class or field `symbol`, to be kept in a kCodeStep or kClassStep member.
  kAllocate,  ///< result = the address of a new object, of class `symbol` if given; with kWeak, of any number of them.
  kField,     ///< result = &a->symbol.
  kFieldVia,  ///< result = &(a->*b); arguments[0] if it is not known which field b points to.
  kOffset,    ///< result = a + b, within the same array.

  // Memory. `symbol` is the type, if labelled fields inside it are touched too.
  kLoad,     ///< result = *a.
  kStore,    ///< *a = b.
  kDeclare,  ///< Variable `number` starts its life.
  kForget,   ///< Variable `number` is dead.

  // Values.
  kConstant,  ///< result = the public constant that `number` identifies.
  kCombine,   ///< result = a scalar that depends on all of `arguments`.
  kMerge,     ///< result = any one of `arguments`, member by member.
  kChosen,    ///< result = a, which b has helped to choose.
  kMember,    ///< result = a.symbol; without a symbol, any one of its listed members.
  kWith,      ///< result = a, with b as its member `symbol`.
  kCompare,   ///< result = b, known to be true just when arguments[0] and [1] are in the Relation `number`.
  kNot,       ///< result = !a.
  kSavePc,    ///< result = what decides that this point is reached.

  // Labels. `b` is the owner, where the label has one.
  kLabel,      ///< result = data with the label of `symbol`.
  kDowngrade,  ///< result = a, with the readers or writers of `symbol`.
  kRequire,    ///< a must flow to the label of `symbol`.
  kAccess,     ///< An access with the label of `symbol`, to a row that a chose.
  kLost,       ///< The analysis cannot follow a here; `symbol` says why.

  // Transactions.
  kBegin,     ///< Opens one; `number` names the scope for kEnd.
  kCommit,    ///< Commits the innermost.
  kRollback,  ///< Rolls back the innermost, if a (when given) says so.
  kEnd,       ///< Leaves scope `number`, and ends its transaction if that is still open.
  kDefer,     ///< The callable at address a runs after the commit.

  // Terminators. A successor that an exception takes comes last.
  kBranch,   ///< a picks a successor. With kTwoWay the first is for true.
  kCall,     ///< result = symbol(arguments). For kIndirect, a is the callable's address. For kSavedPc, b is the pc.
  kResolve,  ///< To the first successor if `symbol` has a body in the program, else to the second.
  kMayFail,  ///< Goes on, or throws the type `symbol`, as a decides.
  kThrow,    ///< Throws a, of type `symbol`; with kRethrow, as each type in b, which a kCatch gave.
  kCatch,    ///< Takes exceptions of type `symbol` (0: all) into result and to the first successor.
  kReturn,   ///< Returns variable 0.
  kEscape,   ///< The exception leaves the function.
  kStop,     ///< The program ends.
};

inline bool is_terminator(Op op) { return op >= Op::kBranch; }

enum Flag : std::uint32_t {
  // kLoad, kStore.
  kRaw = 1U << 0,          ///< Moves bits for the front end's own purposes: no access, no label.
  kScalar = 1U << 1,       ///< The value holds no pointer.
  kDeep = 1U << 2,         ///< Reads all that the value points to as well.
  kWeak = 1U << 3,         ///< The old value may remain.
  kInitialises = 1U << 4,  ///< The object is new, so nobody else can see it yet.
  // kCombine.
  kKeepsPointers = 1U << 5,
  // kAllocate.
  kSolelyOwned = 1U << 6,
  // kLabel.
  kFailure = 1U << 7,  ///< Not the data, but whether the access to it failed.
  // kRequire.
  kWithPc = 1U << 8,
  kOutput = 1U << 9,
  // kAccess.
  kWrites = 1U << 10,
  kStaged = 1U << 11,
  kUndoesAll = 1U << 12,  ///< A conflict here rolls the whole transaction back.
  // kLost, and kCall with kIndirect.
  kTouchesLabels = 1U << 13,
  // kEnd.
  kCommits = 1U << 14,
  kUnwinding = 1U << 15,
  // kBranch.
  kTwoWay = 1U << 16,
  // kCall, kResolve.
  kIndirect = 1U << 17,
  kVirtual = 1U << 18,
  kSavedPc = 1U << 19,
  kRetried = 1U << 20,  ///< The callee is the body of a transaction that may run again.
  kOnce = 1U << 21,     ///< A retry does not run the callee again.
  kBounded = 1U << 22,  ///< The callee's bounds stand for its accesses.
  kNoThrow = 1U << 23,
  // kThrow.
  kRethrow = 1U << 24,
  // Wherever an exception can arise or pass.
  kInTry = 1U << 25,
  kTrapsRetry = 1U << 26,  ///< The exception that asks for a retry would not get out of the function.
  // kRequire.
  kIntegrityOnly = 1U << 27,
  // kLoad.
  kNumber = 1U << 28,  ///< The value has neither members nor pointers.
};

/// The numbers of the two constants that a branch can be sure of.
inline constexpr std::uint32_t kFalseConstant = 1;
inline constexpr std::uint32_t kTrueConstant = 2;

/// How two values may compare, as a mask.
enum Relation : std::uint8_t { kLess = 1, kEqual = 2, kGreater = 4, kAnyRelation = 7 };

struct Instruction {
  Op op = Op::kStop;
  std::uint32_t flags = 0;
  Register result = kNothing;
  Register a = kNothing;
  Register b = kNothing;
  SymbolId symbol = 0;
  std::uint32_t number = 0;
  SiteId site = 0;
  std::vector<Register> arguments;

  bool has(Flag flag) const { return (flags & flag) != 0; }
};

/// Ends in its only terminator.
struct Block {
  std::vector<Instruction> instructions;
  std::vector<BlockId> successors;
};

}  // namespace sluice::ir
