// The tables that one analysis shares among all its functions.
#pragma once

#include <cstdint>

#include "analysis/identity.h"
#include "analysis/interner.h"
#include "analysis/path.h"
#include "analysis/policy.h"
#include "analysis/trace.h"
#include "analysis/value.h"
#include "ir/program.h"

namespace sluice::analysis {

/// The label of a source atom. Data with the same label makes one atom, which keeps taints small.
struct Source {
  SetId readers = kPublic;
  SetId writers = kNoSet;
  TermId owner = kUnknownTerm;

  auto key() const { return std::make_tuple(readers, writers, owner); }
};

enum class SinkKind : std::uint8_t {
  kConflict,       ///< An access, seen by all who can collide with it.
  kTarget,         ///< Labelled data that is written.
  kOutput,         ///< A call that its readers see.
  kRollback,       ///< A write, whose undoing all who can collide with it see.
  kAmongLabelled,  ///< A shared field that should have a label.
  kLost,           ///< A place that the analysis cannot see past.
  kCaptured,       ///< A closure, which is such a place if nobody is seen to call it.
};

/// Somewhere that data goes, with who sees it there and who alone may influence it.
struct Sink {
  SinkKind kind = SinkKind::kConflict;
  SetId audience = kNoSet;
  SetId writers = kNoSet;
  TermId owner = kUnknownTerm;

  auto key() const { return std::make_tuple(kind, audience, writers, owner); }
};

/// What the rules on order need to know of an access. Number 0 stands for the accesses of the caller.
struct Access {
  SetId conflict = kNoSet;
  TermId owner = kUnknownTerm;
  bool writes = false;
  ir::SymbolId data = ir::kNoSymbol;  ///< Only in a program with SLUICE_ORDERED_BY, which tells data apart.

  auto key() const { return std::make_tuple(conflict, owner, writes, data); }
};

inline constexpr std::uint32_t kCallersAccesses = 0;

struct Universe {
  explicit Universe(const ir::Program& analysed)
      : program(analysed),
        policy(analysed),
        paths(analysed),
        terms(policy.has_owners()),
        values(paths, terms, traces) {}

  const ir::Symbol& symbol(ir::SymbolId id) const { return program.symbols[id]; }

  /// Empty for data that is public and has no integrity policy.
  Taint source_taint(Source source, TraceId trace, Atom::Facet secrecy = Atom::kContent) {
    const unsigned facets = (source.readers != kPublic ? secrecy : 0) | (source.writers != kNoSet ? Atom::kTrust : 0);
    if (!policy.depends_on_owner(source.readers) && !policy.depends_on_owner(source.writers)) {
      source.owner = kUnknownTerm;
    }
    return facets == 0 ? Taint() : Taint(Atom::source(sources.intern(source), facets).bits(), trace);
  }

  const ir::Program& program;
  Policy policy;
  Paths paths;
  Terms terms;
  Traces traces;
  Values values;
  Interner<Source> sources;
  Interner<Sink> sinks;
  Interner<Access> accesses;
};

}  // namespace sluice::analysis
