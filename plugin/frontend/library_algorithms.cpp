// The algorithms of the standard library, each as a loop over the elements.
#include <array>

#include "frontend/translator.h"

namespace sluice::frontend {
namespace {

enum Habit : std::uint16_t {
  kStopsEarly = 1U << 0,  // What it has seen decides whether it goes on, and with which elements.
  kPairs = 1U << 1,       // Its callable takes two elements.
  kPermutes = 1U << 2,
  kCopiesOut = 1U << 3,
  kMapsOut = 1U << 4,  // Writes what its callable returns.
  kFills = 1U << 5,
  kFolds = 1U << 6,
  kIgnoresValues = 1U << 7,
  kFillsWhere = 1U << 8,
};

struct Family {
  unsigned habits;
  const char* names;
};

constexpr std::array<Family, 13> kFamilies = {{
    {0, " for_each for_each_n count count_if "},
    {kStopsEarly, " find find_if find_if_not any_of all_of none_of partition_point is_partitioned "},
    {kStopsEarly | kPairs,
     " equal mismatch search find_end find_first_of adjacent_find lower_bound upper_bound equal_range binary_search "
     "includes is_sorted is_sorted_until is_permutation lexicographical_compare min_element max_element "
     "minmax_element "},
    {kPermutes, " remove remove_if partition stable_partition erase erase_if "},
    {kPermutes | kIgnoresValues, " reverse rotate shuffle "},
    {kPermutes | kStopsEarly | kPairs,
     " sort stable_sort partial_sort nth_element unique inplace_merge make_heap push_heap pop_heap sort_heap "
     "next_permutation "},
    {kCopiesOut | kIgnoresValues, " copy copy_n move copy_backward move_backward reverse_copy rotate_copy "},
    {kCopiesOut, " copy_if remove_copy remove_copy_if "},
    {kCopiesOut | kStopsEarly | kPairs,
     " merge unique_copy set_union set_intersection set_difference set_symmetric_difference "},
    {kMapsOut, " transform partial_sum adjacent_difference "},
    {kFills | kIgnoresValues, " fill fill_n iota generate generate_n "},
    {kFillsWhere, " replace replace_if "},
    {kFolds, " accumulate reduce inner_product "},
}};

std::optional<unsigned> habits_of(llvm::StringRef name) {
  for (const Family& family : kFamilies) {
    if (llvm::StringRef(family.names).contains((" " + name + " ").str())) return family.habits;
  }
  return std::nullopt;
}

const clang::FunctionDecl* users_operator(clang::QualType type, clang::OverloadedOperatorKind kind) {
  const clang::CXXRecordDecl* record = type.isNull() ? nullptr : type->getAsCXXRecordDecl();
  if (record == nullptr || !record->hasDefinition() || is_in_standard_library(*record)) return nullptr;
  const clang::DeclarationName name = record->getASTContext().DeclarationNames.getCXXOperatorName(kind);
  for (const clang::DeclContext* scope :
       {static_cast<const clang::DeclContext*>(record), record->getEnclosingNamespaceContext()}) {
    for (const clang::NamedDecl* found : scope->lookup(name)) {
      const auto* function = dyn_cast<clang::FunctionDecl>(found);
      if (function != nullptr && function->isUsed() && function->getNumParams() > 0 &&
          llvm::all_of(function->parameters(),
                       [&](const clang::ParmVarDecl* p) { return is_same_class(p->getType(), type); })) {
        return function;
      }
    }
  }
  return nullptr;
}

}  // namespace

// What the algorithm's own `==`, `<` or `+` gives.
Register Translator::compare_elements(const Operands& compared, clang::OverloadedOperatorKind kind) {
  const clang::FunctionDecl* function = users_operator(compared[0].type, kind);
  if (function != nullptr && is_same_class(compared[0].type, compared.back().type)) {
    Invocation invocation{function, std::nullopt, {compared[0], compared.back()}, function->getReturnType(), site_};
    if (has_receiver(*function)) {
      invocation.receiver = compared[0];
      invocation.arguments = {compared.back()};
    }
    invocation.arguments = adapted(*function, invocation.arguments);
    return call(invocation);
  }
  std::vector<Register> values;
  for (const Operand& side : compared) values.push_back(read(side));
  return out_.combine(values);
}

std::optional<Register> Translator::algorithm(const Invocation& invocation, llvm::StringRef name) {
  const std::optional<unsigned> found = habits_of(name);
  if (!found) return std::nullopt;
  const auto has = [&](unsigned habit) { return (*found & habit) != 0; };

  Operands ranges;  // For each iterator or container, the elements that it leads to.
  Operands callables;
  Operands values;
  std::optional<Operand> inserted;
  const auto is_range = [&](const Operand& argument) {
    if (argument.type->isArrayType() || shape_of(argument.type) == Shape::kText) return ranges.empty();
    const bool is_iterator = argument.type->isObjectPointerType() || shape_of(argument.type) == Shape::kView ||
                             (shape_of(argument.type) == Shape::kPointer &&
                              identifier_of(*argument.type->getAsRecordDecl()) != "shared_ptr");
    return (is_iterator || (has_elements(shape_of(argument.type)) && shape_of(argument.type) != Shape::kOptional)) &&
           (ranges.empty() || !is_same_class(argument.type, ranges[0].type));
  };
  for (const Operand& argument : invocation.arguments) {
    if (shape_of(argument.type) == Shape::kInserter) {
      inserted = {read(argument), element_of(argument.type), true};
    } else if (is_callable(argument) || argument.type->isMemberDataPointerType()) {
      callables.push_back(
          {address_of({argument.reg, argument.type, argument.is_address && !argument.type->isFunctionType()}),
           argument.type->isFunctionType() ? unit_.context.getPointerType(argument.type) : argument.type, true,
           argument.expr});
    } else if (is_range(argument) && !element_of(argument.type).isNull()) {
      ranges.push_back({out_.offset(pointer_in(argument), kNothing), element_of(argument.type), true, argument.expr});
    } else if (argument.expr == nullptr || !isa<clang::CXXDefaultArgExpr>(argument.expr)) {
      values.push_back(argument);
    }
  }
  if (ranges.empty()) return std::nullopt;
  std::vector<Register> bounds;
  for (const Operand& range : ranges) bounds.push_back(range.reg);
  for (const Operand& value : values) {
    if (name.take_back(2) == "_n" && value.type->isIntegerType()) bounds.push_back(read(value));
  }
  const Register extent = out_.combine(bounds);
  const bool writes_last_range = has(kCopiesOut | kMapsOut) && !inserted && ranges.size() > 1;
  const Operand output = ranges.back();
  if (writes_last_range) ranges.pop_back();
  const Operand& element = ranges[0];

  // All that the elements so far have shown; for a fold, its accumulator.
  const Register seen = temporary();
  const bool has_initial = has(kFolds) && !values.empty();
  out_.raw_store(seen, has_initial ? read(values[0]) : kNothing);
  const BlockId head = out_.new_block();
  const BlockId body = out_.new_block();
  const BlockId after = out_.new_block();
  out_.enter(head);
  out_.terminate(
      {Op::kBranch, 0, 0, has(kStopsEarly) ? out_.combine({extent, out_.raw_load(seen)}) : extent, 0, 0, 0, site_},
      {body, after});
  out_.enter(body);

  Operands shown{element};
  const bool has_second_range =
      ranges.size() > 2 || (ranges.size() == 2 && has_elements(shape_of(invocation.arguments[0].type)));
  if (has(kPairs) || has_second_range)
    shown.push_back(has_second_range ? ranges.back() : values.empty() ? element : values[0]);
  if (has(kFolds)) shown.insert(shown.begin(), {seen, has_initial ? values[0].type : element.type, true});
  if (has(kFills)) shown.clear();
  Register answer = kNothing;
  if (!callables.empty()) {
    // A projection comes last, and is applied first.
    const bool has_projection =
        invocation.receiver && (callables.size() > 1 || callables[0].type->isMemberPointerType());
    for (Operand& side : shown) side = has_projection ? invoke(callables.back(), {side}) : side;
    if (has_projection) callables.pop_back();
  }
  if (!callables.empty()) {
    const Operand result = invoke(callables[0], shown);
    answer = result.type->isVoidType() ? kNothing : read(result);
  } else if (has(kFills)) {
    answer = values.empty() ? kNothing : read(values.back());
  } else if (!has(kIgnoresValues)) {
    if (!has(kPairs | kFolds) && !values.empty()) shown.push_back(values[0]);
    const bool orders = has(kPairs) && name != "equal" && name != "unique";
    answer = compare_elements(shown, has(kFolds) ? clang::OO_Plus : orders ? clang::OO_Less : clang::OO_EqualEqual);
  }
  out_.raw_store(seen, has(kFolds) ? answer : out_.combine({answer}), ir::kWeak);

  if (has(kPermutes))
    store(element.reg, out_.chosen(read(element), out_.raw_load(seen)), element.type, site_, ir::kWeak);
  if (has(kFills)) store(element.reg, answer, element.type, site_, ir::kWeak);
  if (has(kCopiesOut | kMapsOut | kFillsWhere)) {
    const BlockId taken = out_.new_block();
    out_.terminate({Op::kBranch, 0, 0, has(kMapsOut) ? kNothing : answer, 0, 0, 0, site_}, {taken, head});
    out_.enter(taken);
    const clang::QualType type = inserted ? element_of(inserted->type) : output.type;
    const Operand written = has(kMapsOut)      ? Operand{answer, type.isNull() ? element.type : type}
                            : has(kFillsWhere) ? values.back()
                                               : element;
    if (inserted) {
      add_elements(*inserted, {written}, true);
    } else if (writes_last_range || has(kFillsWhere)) {
      store(output.reg, read(written), output.type, site_, ir::kWeak);
    } else if (!values.empty()) {
      // An iterator into a stream, or one of the user's.
      lose_track(read(written), "where this iterator writes", site_);
    }
  }
  out_.jump(head);
  out_.enter(after);

  const clang::QualType type = invocation.result_type;
  const Register outcome = out_.raw_load(seen);
  if (name.contains("erase"))
    store(out_.field(invocation.arguments[0].reg, ir::kShapeStep), outcome, unit_.context.IntTy, site_, ir::kWeak);
  if (type->isVoidType()) return kNothing;
  if (name == "for_each" && !invocation.receiver && !callables.empty()) return out_.raw_load(callables[0].reg);
  if (has(kFolds) || type->isArithmeticType()) return out_.chosen(outcome, extent);
  return out_.chosen(inserted            ? inserted->reg
                     : writes_last_range ? output.reg
                                         : element.reg,
                     out_.combine({outcome, extent}));
}

}  // namespace sluice::frontend
