// The schema `sluice`, in which a database keeps the store's own tables.
#pragma once

#include <sluice/store.h>

#include <functional>
#include <string>
#include <vector>

#include "postgres/mapped_table.h"

namespace sluice::postgres {

/// Whether the schema exists. Throws an Error if it, or the server, is of a kind that this version cannot use.
bool has_schema(Connection& connection);
void create_schema(Connection& connection);

/// Opens a transaction that excludes every other change to the schema.
void begin_schema_change(Connection& connection);

Catalog read_catalog(Connection& connection);
void amend_catalog(Connection& connection, const std::function<void(Catalog&)>& amend);

/// A row of sluice.tables.
struct RegisteredTable {
  std::string name;
  std::string schema;
  std::string relation;
  TableObjects objects;
  std::string conflict_label;
  bool owned = false;
  std::vector<std::string> key_columns = {};
  std::vector<std::string> key_types = {};

  /// The share function with its parameter types, as GRANT wants it.
  std::string share_signature() const;
};

std::vector<RegisteredTable> registered_tables(Connection& connection);

}  // namespace sluice::postgres
