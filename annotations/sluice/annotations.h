// Labels for the Sluice checker. C++14, no dependency. The reference is docs/annotations.md.
//
// The macros that decorate a declaration vanish in a real build, so they cannot change its object code.
#ifndef SLUICE_ANNOTATIONS_H
#define SLUICE_ANNOTATIONS_H

#include <type_traits>

// clang-tidy and the static analyzer define __clang_analyzer__; compilers do not.
#ifdef __clang_analyzer__
// An attribute after the declarator of a definition is fine here, because g++ never sees it.
#pragma clang diagnostic ignored "-Wgcc-compat"
#define SLUICE_DETAIL_MARK(name) __attribute__((annotate("sluice." name)))
#define SLUICE_DETAIL_LIST(name, ...) \
  __attribute__((annotate("sluice." name, static_cast<::sluice::Set<__VA_ARGS__>*>(nullptr))))
#else
#define SLUICE_DETAIL_MARK(name)
#define SLUICE_DETAIL_LIST(name, ...)
#endif

namespace sluice {

/// A list of principals: everyone who acts for one of them.
template <class... Members>
struct Set {};

/// The public. Every principal acts for it.
struct Anyone {
  using SluiceActsFor = Set<>;
  static constexpr const char* sluice_name() { return "Anyone"; }
};

/// The principal that the class's SLUICE_OWNER field, or the function's SLUICE_OWNER parameter, holds.
struct Owner {
  using SluiceActsFor = Set<>;
  static constexpr const char* sluice_name() { return "Owner"; }
};

/// Returns the value with `Readers` as its readers. The reason must be a non-empty string literal.
///   tellStaff(sluice::declassify<Staff>(p.dose > 0, "nurses prepare a tray"));
template <class... Readers, class Value>
SLUICE_DETAIL_LIST("declassify", Readers...)
constexpr std::decay_t<Value> declassify(Value&& value, const char* /*reason*/) {
  return static_cast<Value&&>(value);
}

/// Returns the value with `Writers` as its writers. The reason must be a non-empty string literal.
///   int price = sluice::endorse<Bank>(item.price, "the customer accepted this price");
template <class... Writers, class Value>
SLUICE_DETAIL_LIST("endorse", Writers...)
constexpr std::decay_t<Value> endorse(Value&& value, const char* /*reason*/) {
  return static_cast<Value&&>(value);
}

}  // namespace sluice

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names and types.

/// Declares a principal, at namespace scope.
///   SLUICE_PRINCIPAL(Staff);
#define SLUICE_PRINCIPAL(P) SLUICE_PRINCIPAL_ACTING_FOR(P, ::sluice::Anyone)

/// Declares a principal who may do whatever each of the others may. Transitive.
///   SLUICE_PRINCIPAL_ACTING_FOR(Doctors, Staff);
#define SLUICE_PRINCIPAL_ACTING_FOR(P, ...)                   \
  struct P {                                                  \
    using SluiceActsFor = ::sluice::Set<__VA_ARGS__>;         \
    static constexpr const char* sluice_name() { return #P; } \
  }

/// Orders conflict labels of which neither includes the other. The runtime takes the same `Name`.
///   SLUICE_STAGE_ORDER(Checkout, sluice::Set<Outel>, sluice::Set<Bank, Gloria>);
#define SLUICE_STAGE_ORDER(Name, ...)                            \
  struct Name {                                                  \
    using SluiceStages = ::sluice::Set<__VA_ARGS__>;             \
    static constexpr const char* sluice_name() { return #Name; } \
  }

// NOLINTEND(bugprone-macro-parentheses)

/// Who may read a field, variable, parameter or result. On a class, the default for its fields.
///   bool hasHiv SLUICE_READERS(Doctors);
#define SLUICE_READERS(...) SLUICE_DETAIL_LIST("readers", __VA_ARGS__)

/// Who may influence the value. Data without it is neither checked as a target nor suspected as a source.
///   int balance SLUICE_WRITERS(Bank);
#define SLUICE_WRITERS(...) SLUICE_DETAIL_LIST("writers", __VA_ARGS__)

/// Who else can collide with an access. On a class it models a row lock, which all the fields share.
///   struct SLUICE_CONFLICTS(Staff) Row { ... };
#define SLUICE_CONFLICTS(...) SLUICE_DETAIL_LIST("conflicts", __VA_ARGS__)

/// Who alone may influence the order in which transactions reach this data.
///   int stock SLUICE_READERS(Outel) SLUICE_ORDERED_BY(Outel);
#define SLUICE_ORDERED_BY(...) SLUICE_DETAIL_LIST("ordered_by", __VA_ARGS__)

/// A private copy: its labels restrict flows, but touching it conflicts with nobody.
///   struct SLUICE_SNAPSHOT Card { bool hasHiv SLUICE_READERS(Doctors); };
#define SLUICE_SNAPSHOT SLUICE_DETAIL_MARK("snapshot")

/// The const field, or the parameter, whose value sluice::Owner stands for.
///   const std::string holder SLUICE_OWNER;
#define SLUICE_OWNER SLUICE_DETAIL_MARK("owner")

/// A call reads stored data that has the function's label. The body is trusted.
///   bool hasHiv(int id) SLUICE_LOADS SLUICE_READERS(Doctors);
#define SLUICE_LOADS SLUICE_DETAIL_MARK("loads")

/// A call writes stored data that has the function's label. The body is trusted.
///   void setDose(int id, int dose SLUICE_READERS(Doctors)) SLUICE_STORES SLUICE_READERS(Doctors);
#define SLUICE_STORES SLUICE_DETAIL_MARK("stores")

/// With SLUICE_LOADS or SLUICE_STORES: a conflict redoes only the call's own stage.
///   void prescribe(int id) SLUICE_STORES SLUICE_STAGED SLUICE_READERS(Doctors);
#define SLUICE_STAGED SLUICE_DETAIL_MARK("staged")

/// The function's readers see the call and its arguments.
///   void print(const std::string&) SLUICE_OUTPUT SLUICE_READERS(Doctors);
#define SLUICE_OUTPUT SLUICE_DETAIL_MARK("output")

/// The widest and the narrowest conflict label that a function out of sight accesses. Last defaults to first.
///   virtual void admit(Patient&) SLUICE_FIRST_STAGE(Staff) SLUICE_LAST_STAGE(Doctors) = 0;
#define SLUICE_FIRST_STAGE(...) SLUICE_DETAIL_LIST("first_stage", __VA_ARGS__)
#define SLUICE_LAST_STAGE(...) SLUICE_DETAIL_LIST("last_stage", __VA_ARGS__)

/// Bounds as a list, for stages that only a declared order relates.
///   void buy(Shop&) SLUICE_STAGES(sluice::Set<Outel>, sluice::Set<Bank, Gloria>);
#define SLUICE_STAGES(...) SLUICE_DETAIL_LIST("stages", __VA_ARGS__)

/// Whether a function out of sight throws may depend on data that only these principals read.
///   void requireHealthy(Patient&) SLUICE_FIRST_STAGE(Doctors) SLUICE_THROWS(Doctors);
#define SLUICE_THROWS(...) SLUICE_DETAIL_LIST("throws", __VA_ARGS__)

/// On a function, its body is a transaction. On a parameter, the callable runs as one and may be retried.
/// On a class, a local opens one until its commit, its rollback or the end of its scope, which rolls back.
///   SLUICE_TRANSACTION void remind(Patient& p);
#define SLUICE_TRANSACTION SLUICE_DETAIL_MARK("transaction")

/// On a parameter: the callable runs once, after the commit.
///   void afterCommit(std::function<void()> effect SLUICE_DEFERRED);
#define SLUICE_DEFERRED SLUICE_DETAIL_MARK("deferred")

/// On a parameter: the callable runs at once, and a retry reuses its result instead of running it again.
///   template <class F> auto once(F&& f SLUICE_ONCE);
#define SLUICE_ONCE SLUICE_DETAIL_MARK("once")

/// A call opens, commits or rolls back a transaction.
///   void commit() SLUICE_COMMIT;
#define SLUICE_BEGIN SLUICE_DETAIL_MARK("begin")
#define SLUICE_COMMIT SLUICE_DETAIL_MARK("commit")
#define SLUICE_ROLLBACK SLUICE_DETAIL_MARK("rollback")

#endif  // SLUICE_ANNOTATIONS_H
