// A table's label, written once as a type for both the checker and the runtime.
#pragma once

#include <sluice/annotations.h>

#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace sluice {

/// The parts of a label. Each means what the macro of the same name does.
template <class... Principals>
struct Readers {};
template <class... Principals>
struct Writers {};
template <class... Principals>
struct Conflicts {};
template <class... Principals>
struct OrderedBy {};

namespace detail {

template <template <class...> class Part, class... Parts>
struct FindPart {
  using Type = Set<>;
  static constexpr int kCount = 0;
};
template <template <class...> class Part, class First, class... Rest>
struct FindPart<Part, First, Rest...> : FindPart<Part, Rest...> {};
template <template <class...> class Part, class... Principals, class... Rest>
struct FindPart<Part, Part<Principals...>, Rest...> {
  using Type = Set<Principals...>;
  static constexpr int kCount = 1;
};

template <class Members>
struct OrAnyone {
  using Type = Members;
};
template <>
struct OrAnyone<Set<>> {
  using Type = Set<Anyone>;
};

}  // namespace detail

/// Any of the four parts, in any order.
///   using Stock = sluice::Label<sluice::Readers<Outel>, sluice::Writers<Outel>, sluice::OrderedBy<Outel>>;
template <class... Parts>
struct Label {
  static_assert(detail::FindPart<Readers, Parts...>::kCount + detail::FindPart<Writers, Parts...>::kCount +
                        detail::FindPart<Conflicts, Parts...>::kCount + detail::FindPart<OrderedBy, Parts...>::kCount ==
                    sizeof...(Parts),
                "a label takes Readers, Writers, Conflicts and OrderedBy, each at most once");
  using ReaderSet = typename detail::OrAnyone<typename detail::FindPart<Readers, Parts...>::Type>::Type;
  using WriterSet = typename detail::FindPart<Writers, Parts...>::Type;
  using ConflictSet = typename detail::FindPart<Conflicts, Parts...>::Type;
  using OrderedBySet = typename detail::FindPart<OrderedBy, Parts...>::Type;
};

/// Principals by name. "Anyone" and "Owner" stand for sluice::Anyone and sluice::Owner.
using Principals = std::vector<std::string>;

/// A label at run time. Only `readers` is never empty.
struct TableLabel {
  Principals readers;
  Principals writers;
  Principals conflicts;
  Principals ordered_by;
};

namespace detail {

/// The principals and stage orders that some types mention.
struct Declarations {
  struct Principal {
    std::string name;
    std::string type;  // Tells apart principals of one name in two namespaces.
    Principals acts_for;
  };
  std::vector<Principal> principals;
  std::vector<std::vector<Principals>> orders;
};

template <class... Members>
Principals declare(Declarations& declarations, Set<Members...> members);

template <class P>
std::string declare_principal(Declarations& declarations) {
  constexpr std::string_view kName = P::sluice_name();
  static_assert((kName != "Anyone" || std::is_same_v<P, Anyone>)&&(kName != "Owner" || std::is_same_v<P, Owner>),
                "stores know a principal by its name, and the names Anyone and Owner are taken");
  for (const auto& known : declarations.principals) {
    if (known.type == __PRETTY_FUNCTION__) return known.name;
  }
  Principals acts_for = declare(declarations, typename P::SluiceActsFor{});
  declarations.principals.push_back({P::sluice_name(), __PRETTY_FUNCTION__, std::move(acts_for)});
  return P::sluice_name();
}

template <class... Members>
Principals declare([[maybe_unused]] Declarations& declarations, Set<Members...> /*members*/) {
  return {declare_principal<Members>(declarations)...};
}

template <class... Stages>
void declare_order(Declarations& declarations, Set<Stages...> /*stages*/) {
  std::vector<Principals> order{declare(declarations, Stages{})...};
  declarations.orders.push_back(std::move(order));
}

template <class T, class = void>
struct IsStageOrder : std::false_type {};
template <class T>
struct IsStageOrder<T, std::void_t<typename T::SluiceStages>> : std::true_type {};

template <class T>
void declare_order_or_principal(Declarations& declarations) {
  if constexpr (IsStageOrder<T>::value) {
    declare_order(declarations, typename T::SluiceStages{});
  } else {
    declare_principal<T>(declarations);
  }
}

template <class L>
TableLabel declare_label(Declarations& declarations) {
  return {declare(declarations, typename L::ReaderSet{}), declare(declarations, typename L::WriterSet{}),
          declare(declarations, typename L::ConflictSet{}), declare(declarations, typename L::OrderedBySet{})};
}

}  // namespace detail
}  // namespace sluice
