// Scopes, and the ways out of them. Each way out gets its own copy of the cleanups, so that paths stay apart.
#include "frontend/translator.h"
#include "ir/stack.h"

namespace sluice::frontend {
namespace {

// docs/limits.md states this.
constexpr std::size_t kMaxInstructions = 2'000'000;

}  // namespace

void Translator::check_budget() const {
  if (out_.size() > kMaxInstructions || ir::stack_is_nearly_full()) throw OverBudget();
}

Register Translator::temporary() {
  live_variables_.push_back(out_.add_variable());
  return out_.variable(live_variables_.back());
}

void Translator::close_scope(const Scope& scope, ir::SiteId site) {
  for (; cleanups_.size() > scope.cleanups; cleanups_.pop_back()) {
    const std::size_t index = cleanups_.size() - 1;
    run_cleanup(index, false, site);
    if (!cleanups_[index].landing || cleanups_[index].kind == Cleanup::Kind::kTry) continue;
    out_.aside(*cleanups_[index].landing, [&] {
      run_cleanup(index, true, 0);
      running_cleanup_ = index;
      out_.jump(unwind_target());
      running_cleanup_.reset();
    });
  }
  for (; live_variables_.size() > scope.variables; live_variables_.pop_back()) {
    out_.effect({Op::kForget, 0, 0, 0, 0, 0, live_variables_.back()});
  }
}

void Translator::jump_to(const Target& destination, ir::SiteId site) {
  for (std::size_t index = cleanups_.size(); index-- > destination.cleanups;) run_cleanup(index, false, site);
  out_.jump(destination.block);
  check_budget();
}

void Translator::run_cleanup(std::size_t index, bool is_unwinding, ir::SiteId site) {
  const Cleanup cleanup = cleanups_[index];
  if (cleanup.kind == Cleanup::Kind::kEndTransaction) {
    const std::uint32_t flags = is_unwinding ? std::uint32_t{ir::kUnwinding} : cleanup.flags;
    out_.effect({Op::kEnd, flags, 0, 0, 0, 0, cleanup.number, site != 0 ? site : cleanup.site});
  } else if (cleanup.kind == Cleanup::Kind::kDestroy ||
             (cleanup.kind == Cleanup::Kind::kDestroyIfUnwinding && is_unwinding)) {
    // Whichever way the scope is left, the destructor runs just if the constructor did.
    running_cleanup_ = index;
    const std::uint32_t flags = cleanup.kind == Cleanup::Kind::kDestroy ? ir::kSavedPc : 0U;
    out_.attempt(
        {Op::kCall, flags | exception_flags(), 0, 0, cleanup.pc, cleanup.destructor, 0, cleanup.site, {cleanup.object}},
        unwind_target());
    running_cleanup_.reset();
  }
}

BlockId Translator::unwind_target() {
  const std::size_t count = running_cleanup_.value_or(cleanups_.size());
  std::optional<BlockId>& landing = count > 0 ? cleanups_[count - 1].landing : escape_;
  if (!landing) landing = out_.new_block();
  return *landing;
}

std::uint32_t Translator::exception_flags() const {
  std::uint32_t flags = 0;
  const std::size_t count = running_cleanup_.value_or(cleanups_.size());
  for (std::size_t index = 0; index < count; ++index) {
    if (cleanups_[index].kind == Cleanup::Kind::kTry) flags |= ir::kInTry | cleanups_[index].flags;
  }
  if (is_noexcept_) flags |= (flags & ir::kInTry) != 0 ? ir::kTrapsRetry : ir::kTrapsRetry | ir::kNoThrow;
  return flags;
}

void Translator::destroy_at_scope_end(Register object, clang::QualType type, ir::SiteId site) {
  if (!unit_.needs_destruction(type)) return;
  cleanups_.push_back(
      {Cleanup::Kind::kDestroy, object, out_.value({Op::kSavePc}), unit_.destructor_thunk(type, false), 0, 0, site});
}

void Translator::destroy(Register object, clang::QualType type, bool is_virtual, ir::SiteId site) {
  if (!unit_.needs_destruction(type)) return;
  out_.attempt({Op::kCall, exception_flags(), 0, 0, 0, unit_.destructor_thunk(type, is_virtual), 0, site, {object}},
               unwind_target());
}

void Translator::begin_transaction(bool commits, ir::SiteId site) {
  const std::uint32_t number = ++transaction_count_;
  out_.effect({Op::kBegin, 0, 0, 0, 0, 0, number, site});
  cleanups_.push_back(
      {Cleanup::Kind::kEndTransaction, kNothing, kNothing, 0, number, commits ? ir::kCommits : 0U, site});
}

void Translator::may_fail(Register decision, ir::SymbolId type, ir::SiteId site) {
  out_.attempt({Op::kMayFail, exception_flags(), 0, decision, 0, type, 0, site}, unwind_target());
}

void Translator::lose_track(Register data, const char* reason, ir::SiteId site, std::uint32_t flags) {
  out_.effect({Op::kLost, flags, 0, data, 0, symbols_.add(ir::Kind::kOther, reason), 0, site});
}

}  // namespace sluice::frontend
