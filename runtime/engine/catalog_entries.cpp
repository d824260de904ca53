#include "engine/catalog_entries.h"

#include <sluice/codec.h>

#include <array>
#include <utility>

namespace sluice {
namespace detail {
namespace {

constexpr const char* kPrincipal = "principal/";
constexpr const char* kOrder = "order/";
constexpr const char* kColumns = "columns/";
constexpr const char* kOwnerColumn = "owner/";
constexpr std::array<std::pair<const char*, Principals TableLabel::*>, 4> kLabelParts{{
    {"readers", &TableLabel::readers},
    {"writers", &TableLabel::writers},
    {"conflicts", &TableLabel::conflicts},
    {"ordered_by", &TableLabel::ordered_by},
}};

/// The entries under `prefix`, with it taken off their keys.
Catalog section(const Catalog& catalog, const std::string& prefix) {
  Catalog entries;
  for (auto at = catalog.lower_bound(prefix); at != catalog.end() && at->first.rfind(prefix, 0) == 0; ++at) {
    entries.emplace(at->first.substr(prefix.size()), at->second);
  }
  return entries;
}

void record(Catalog& catalog, const std::string& store, const std::string& key, const std::string& value,
            const std::string& what) {
  const std::string& recorded = catalog.emplace(key, value).first->second;
  if (recorded == value) return;
  throw LabelError("store '" + store + "' has recorded " + what + " as {" + recorded + "}, but this program says {" +
                   value + "}; nothing was changed");
}

std::string describe(const std::vector<Column>& columns) {
  constexpr std::array<const char*, 5> kTypeNames{"bool", "integer", "real", "text", "bytes"};
  Principals parts;
  for (const Column& column : columns) {
    parts.push_back(column.name + " " + kTypeNames.at(static_cast<std::size_t>(column.type)) +
                    (column.nullable ? "?" : ""));
  }
  return join(parts, ", ");
}

std::string entry_or_empty(const Catalog& catalog, const std::string& key) {
  const auto found = catalog.find(key);
  return found == catalog.end() ? "" : found->second;
}

}  // namespace

void record_principals(Catalog& catalog, const std::string& store, const Hierarchy& hierarchy) {
  for (const auto& [name, acts_for] : hierarchy.direct) {
    record(catalog, store, kPrincipal + name, join(acts_for), "those whom " + name + " acts for");
  }
}

void record_order(Catalog& catalog, const std::vector<StageEdge>& edges) {
  for (const StageEdge& edge : edges) catalog.emplace(kOrder + join(edge.earlier) + "<" + join(edge.later), "");
  check_acyclic(recorded_hierarchy(catalog), recorded_order(catalog));
}

void record_table(Catalog& catalog, const std::string& store, const TableSchema& schema) {
  const std::string of_table = " of table '" + schema.name + "'";
  for (const auto& [part, member] : kLabelParts) {
    record(catalog, store, part + ("/" + schema.name), join(schema.label.*member), "the " + (part + of_table));
  }
  record(catalog, store, kOwnerColumn + schema.name, schema.owned ? schema.key.front().name : "",
         "the owner column" + of_table);
  record(catalog, store, kColumns + schema.name, describe(schema.key) + " -> " + describe(schema.value),
         "the columns" + of_table);
}

bool has_table(const Catalog& catalog, const std::string& name) { return catalog.count(kColumns + name) != 0; }

Hierarchy recorded_hierarchy(const Catalog& catalog) {
  Hierarchy hierarchy;
  for (const auto& [name, acts_for] : section(catalog, kPrincipal)) {
    hierarchy.direct[name] = split_names(acts_for.c_str());
  }
  return hierarchy;
}

std::vector<StageEdge> recorded_order(const Catalog& catalog) {
  std::vector<StageEdge> edges;
  for (const auto& entry : section(catalog, kOrder)) {
    const std::string& text = entry.first;
    const std::size_t arrow = text.find('<');
    if (arrow == std::string::npos) throw StorageError("the catalog's entry 'order/" + text + "' is corrupt");
    edges.push_back({split_names(text.substr(0, arrow).c_str()), split_names(text.c_str() + arrow + 1)});
  }
  return edges;
}

Catalog read_catalog(Store& store) {
  Catalog copy;
  store.amend_catalog([&](const Catalog& catalog) { copy = catalog; });
  return copy;
}

}  // namespace detail

Policy read_policy(Store& store) {
  const Catalog catalog = detail::read_catalog(store);
  Policy policy{detail::recorded_hierarchy(catalog), {}};
  for (const auto& entry : detail::section(catalog, detail::kColumns)) {
    RecordedTable& table = policy.tables.emplace_back();
    table.name = entry.first;
    table.owner_column = detail::entry_or_empty(catalog, detail::kOwnerColumn + table.name);
    for (const auto& [part, member] : detail::kLabelParts) {
      table.label.*member = detail::split_names(detail::entry_or_empty(catalog, part + ("/" + table.name)).c_str());
    }
  }
  return policy;
}

}  // namespace sluice
