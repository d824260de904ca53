#include "postgres/table_mapping.h"

#include "postgres/sluice_schema.h"
#include "postgres/sql_text.h"

namespace sluice::postgres {
namespace {

struct Place {
  std::string schema;
  std::string relation;
};

// A registered table stays where it was found, whatever the search path of the role that opens it next.
constexpr const char* kLocate = R"(
SELECT schema_name, relation_name FROM (
  SELECT 1 AS rank, schema_name, relation_name FROM sluice.tables WHERE name = $1
  UNION ALL SELECT 2, nspname, relname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
            WHERE relname::text = $1 AND pg_table_is_visible(c.oid) AND nspname <> 'pg_catalog'
  UNION ALL SELECT 3, nspname, substr($1, length(nspname) + 2) FROM pg_namespace WHERE starts_with($1, nspname || '.')
  UNION ALL SELECT 4, coalesce(nullif(current_schema(), 'sluice'), 'public'), $1
) candidates ORDER BY rank LIMIT 1)";

constexpr const char* kDescribeRelation = R"(
SELECT c.oid, relkind IN ('r', 'p') AND relpersistence = 'p', has_any_column_privilege(c.oid, 'UPDATE'),
       row_security_active(c.oid)
FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1 AND relname = $2)";

constexpr const char* kDescribeColumn = R"(
SELECT coalesce(base.typname, t.typname), atttypmod >= 0 OR t.typtypmod >= 0,
       (attnotnull OR t.typnotnull) AND coalesce(collisdeterministic, true), attnum
FROM pg_attribute JOIN pg_type t ON t.oid = atttypid LEFT JOIN pg_type base ON base.oid = t.typbasetype
     LEFT JOIN pg_collation c ON c.oid = attcollation
WHERE attrelid = $1 AND attname = $2 AND attnum > 0 AND NOT attisdropped)";

// The unique indexes on exactly the key's columns, with those of the partitions.
constexpr const char* kKeyIndexes = R"(
SELECT relname FROM pg_index, pg_class c, LATERAL (SELECT (indkey::int2[])[0:indnkeyatts - 1]) indexed (columns)
WHERE indrelid = $1 AND indisunique AND indisvalid AND indpred IS NULL AND columns @> $2 AND columns <@ $2
  AND c.oid IN (SELECT indexrelid UNION ALL SELECT relid FROM pg_partition_tree(indexrelid)))";

class Mapping {
 public:
  Mapping(Connection& connection, const TableSchema& schema) : connection_(connection), schema_(schema) {
    if (!is_storable_text(schema.name)) quote_name(schema.name);  // Refuses it.
  }

  TableLayout open() {
    locate();
    if (!registration() || describe_relation().rows() == 0) {
      begin_schema_change(connection_);
      locate();
      if (describe_relation().rows() == 0) create_relation();
      if (!registration()) enrol(describe(TableObjects("", place_.schema, place_.relation)));
      connection_.run({"COMMIT"});
    }
    const RegisteredTable registered = *registration();
    TableLayout layout = describe(registered.objects);
    check_key(registered, layout);
    layout.has_share_function =
        connection_.run({"SELECT to_regprocedure($1) IS NOT NULL", {registered.share_signature()}}).flag(0, 0);
    return layout;
  }

 private:
  [[noreturn]] void refuse(const std::string& reason) const {
    throw ConfigurationError("table '" + printable(schema_.name) + "' " + reason);
  }

  void locate() {
    const Result found = connection_.run({kLocate, {schema_.name}});
    place_ = {found.text(0, 0), found.text(0, 1)};
    quoted_ = quote_name(place_.schema) + "." + quote_name(place_.relation);
    if (place_.schema == "sluice") refuse("would be in the schema sluice, which is reserved");
  }

  std::optional<RegisteredTable> registration() const {
    for (RegisteredTable& table : registered_tables(connection_)) {
      if (table.name == schema_.name) return std::move(table);
      if (table.objects.rows == quoted_) {
        refuse("is the SQL table that is already open as '" + printable(table.name) +
               "'; PostgreSQL locks whole rows, so a table has one name and one label");
      }
    }
    return std::nullopt;
  }

  Result describe_relation() const { return connection_.run({kDescribeRelation, {place_.schema, place_.relation}}); }

  std::string key_names() const {
    std::vector<std::string> names;
    for (const Column& column : schema_.key) names.push_back(quote_name(column.name));
    return join(names, ", ");
  }

  void create_relation() const {
    std::string columns;
    for (const auto* part : {&schema_.key, &schema_.value}) {
      for (const Column& column : *part) {
        columns += quote_name(column.name) + " " + default_sql_type(column.type, part == &schema_.key) +
                   (column.nullable ? ", " : " NOT NULL, ");
      }
    }
    connection_.run({"CREATE TABLE " + quoted_ + " (" + columns + "PRIMARY KEY (" + key_names() + "))"});
  }

  TableLayout describe(TableObjects objects) const {
    const Result relation = describe_relation();
    if (!relation.flag(0, 1)) refuse("must be an ordinary or partitioned table that is logged, not a view");
    const std::string oid = relation.text(0, 0);
    TableLayout layout{std::move(objects)};
    layout.may_lock = relation.flag(0, 2);
    layout.has_row_security = relation.flag(0, 3);

    std::vector<std::string> key_numbers;
    const auto map = [&](const Column& field, bool is_key) {
      const std::string name = printable(quote_name(field.name));
      const Result column = connection_.run({kDescribeColumn, {oid, field.name}});
      if (column.rows() == 0) refuse("has no column " + name + "; map the field with \"columns\" in the deployment");
      if (is_key && !column.flag(0, 2))
        refuse("needs its key column " + name + " NOT NULL, with a deterministic collation");
      if (is_key) key_numbers.push_back(column.text(0, 3));
      return MappedColumn(schema_.name, field, column.text(0, 0), column.flag(0, 1), is_key);
    };
    for (const Column& field : schema_.key) layout.key.push_back(map(field, true));
    for (const Column& field : schema_.value) layout.value.push_back(map(field, false));

    const Result indexes = connection_.run({kKeyIndexes, {oid, "{" + join(key_numbers, ",") + "}"}});
    if (indexes.rows() == 0)
      refuse("needs a primary key or a unique index on exactly (" + printable(key_names()) + ")");
    for (int row = 0; row < indexes.rows(); ++row) layout.key_constraints.insert(indexes.text(row, 0));
    return layout;
  }

  void enrol(const TableLayout& layout) const {
    std::vector<std::string> names, types;
    for (const Column& column : schema_.key) names.push_back(quote_text(column.name));
    for (const MappedColumn& column : layout.key) types.push_back(quote_text(column.key_type()));
    const Result id = connection_.run(
        {"INSERT INTO sluice.tables VALUES (DEFAULT, $1, $2, $3, $4, $5, ARRAY[" + join(names, ", ") + "], ARRAY[" +
             join(types, ", ") + "]) RETURNING id",
         {schema_.name, place_.schema, place_.relation, schema_.conflict_label, schema_.owned ? "t" : "f"}});
    const std::string guards = TableObjects(id.text(0, 0), place_.schema, place_.relation).guards;
    if (schema_.owned) {
      connection_.run({"CREATE TABLE " + guards + " (guard text COLLATE \"C\" PRIMARY KEY)"});
    } else {
      // The rows never change, and a vacuum's lock would conflict with every scan.
      connection_.run_all(
          {{"CREATE TABLE " + guards + " (guard int4 PRIMARY KEY) WITH (autovacuum_enabled = false)"},
           {"INSERT INTO " + guards + " SELECT generate_series(0, $1 - 1)", {std::to_string(kStripes)}}});
    }
    connection_.run({"CREATE TRIGGER fixed BEFORE UPDATE ON " + guards + " EXECUTE FUNCTION sluice.refuse_change()"});
  }

  // Processes that disagreed about the key would not see each other's locks on absent rows.
  void check_key(const RegisteredTable& registered, const TableLayout& layout) const {
    bool same = registered.owned == schema_.owned && registered.key_columns.size() == schema_.key.size();
    for (std::size_t i = 0; same && i < schema_.key.size(); ++i) {
      same = registered.key_columns[i] == schema_.key[i].name && registered.key_types[i] == layout.key[i].key_type();
    }
    if (!same) refuse("was first opened with another key: (" + printable(join(registered.key_columns, ", ")) + ")");
  }

  Connection& connection_;
  const TableSchema& schema_;
  Place place_;
  std::string quoted_;
};

}  // namespace

TableLayout map_table(Connection& connection, const TableSchema& schema) { return Mapping(connection, schema).open(); }

}  // namespace sluice::postgres
