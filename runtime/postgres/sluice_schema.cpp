#include "postgres/sluice_schema.h"

#include "postgres/sql_text.h"

namespace sluice::postgres {
namespace {

constexpr int kFormatVersion = 1;
constexpr int kOldestServer = 140000;

// Read from pg_namespace, since a cached lookup can miss what another session created a moment ago.
constexpr const char* kSchemaExists = "SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'sluice')";

constexpr const char* kRefuse = R"(
CREATE FUNCTION sluice.refuse(state text, reason text) RETURNS int4 LANGUAGE plpgsql AS $$
BEGIN
  RAISE USING ERRCODE = state, MESSAGE = reason;
END $$)";

constexpr const char* kRefuseChange = R"(
CREATE FUNCTION sluice.refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE 'guard rows may be locked, but not changed' USING ERRCODE = '42501';
END $$)";

}  // namespace

bool has_schema(Connection& connection) {
  const std::vector<Result> facts = connection.run_all(
      {{kSchemaExists}, {"SELECT current_setting('server_version_num'), current_setting('server_encoding')"}});
  if (facts[1].integer(0, 0) < kOldestServer) throw ConfigurationError("the server must be PostgreSQL 14 or later");
  const std::string encoding = facts[1].text(0, 1);
  if (encoding != "UTF8" && encoding != "SQL_ASCII") {
    throw ConfigurationError("the database's encoding is " + encoding + ", and must be UTF8");
  }
  if (!facts[0].flag(0, 0)) return false;
  const Result format = connection.run({"SELECT version FROM sluice.format"});
  if (format.rows() != 1) throw StorageError("sluice.format is corrupt: it must have exactly one row");
  if (format.integer(0, 0) != kFormatVersion) {
    throw StorageError("the schema sluice has format version " + format.text(0, 0) +
                       ", and this Sluice reads version " + std::to_string(kFormatVersion) + "; use a newer Sluice");
  }
  return true;
}

void begin_schema_change(Connection& connection) {
  connection.run_all({{"BEGIN"},
                      {"SET LOCAL lock_timeout = '60s'"},
                      {"SELECT pg_advisory_xact_lock($1)", {std::to_string(stable_hash("sluice schema"))}}});
}

void create_schema(Connection& connection) {
  begin_schema_change(connection);
  if (!connection.run({kSchemaExists}).flag(0, 0)) {
    connection.run_all({
        {"CREATE SCHEMA sluice"},
        {"CREATE TABLE sluice.format (version int4 NOT NULL, log_identity text NOT NULL)"},
        {"INSERT INTO sluice.format VALUES ($1, $2)", {std::to_string(kFormatVersion), random_id()}},
        {"CREATE TABLE sluice.catalog (key text COLLATE \"C\" PRIMARY KEY, value text NOT NULL)"},
        {"CREATE TABLE sluice.tables (id int4 GENERATED ALWAYS AS IDENTITY, name text PRIMARY KEY, "
         "schema_name text NOT NULL, relation_name text NOT NULL, conflict_label text NOT NULL, owned bool NOT NULL, "
         "key_columns text[] NOT NULL, key_types text[] NOT NULL, UNIQUE (schema_name, relation_name))"},
        {"CREATE TABLE sluice.decisions (transaction text COLLATE \"C\" PRIMARY KEY, decision text NOT NULL)"},
        {kRefuse},
        {kRefuseChange},
    });
  }
  connection.run({"COMMIT"});
}

Catalog read_catalog(Connection& connection) {
  const Result rows = connection.run({"SELECT key, value FROM sluice.catalog"});
  Catalog catalog;
  for (int row = 0; row < rows.rows(); ++row) catalog.emplace(rows.text(row, 0), rows.text(row, 1));
  return catalog;
}

void amend_catalog(Connection& connection, const std::function<void(Catalog&)>& amend) {
  const auto additions = [&] {
    const Catalog recorded = read_catalog(connection);
    Catalog amended = recorded;
    amend(amended);
    std::vector<Statement> inserts;
    for (const auto& [key, value] : amended) {
      if (recorded.count(key) != 0) continue;
      if (!is_storable_text(key) || !is_storable_text(value)) {
        throw ConfigurationError("a name in '" + printable(key) +
                                 "' is not UTF-8 without NUL, which PostgreSQL requires");
      }
      inserts.push_back({"INSERT INTO sluice.catalog VALUES ($1, $2)", {key, value}});
    }
    return inserts;
  };
  if (additions().empty()) return;
  begin_schema_change(connection);
  std::vector<Statement> statements = additions();
  statements.push_back({"COMMIT"});
  connection.run_all(statements);
}

std::string RegisteredTable::share_signature() const {
  return objects.share_function + "(" + join(key_types, ", ") + ")";
}

std::vector<RegisteredTable> registered_tables(Connection& connection) {
  const Result rows =
      connection.run({"SELECT id, name, schema_name, relation_name, conflict_label, owned, key.name_, key.type_ "
                      "FROM sluice.tables, unnest(key_columns, key_types) WITH ORDINALITY key (name_, type_, place) "
                      "ORDER BY id, key.place"});
  std::vector<RegisteredTable> tables;
  for (int row = 0; row < rows.rows(); ++row) {
    if (tables.empty() || tables.back().name != rows.view(row, 1)) {
      const std::string schema = rows.text(row, 2);
      const std::string relation = rows.text(row, 3);
      tables.push_back({rows.text(row, 1), schema, relation, TableObjects(rows.text(row, 0), schema, relation),
                        rows.text(row, 4), rows.flag(row, 5)});
    }
    tables.back().key_columns.push_back(rows.text(row, 6));
    tables.back().key_types.push_back(rows.text(row, 7));
  }
  return tables;
}

}  // namespace sluice::postgres
