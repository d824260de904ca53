#include "postgres/grants.h"

#include "postgres/sql_text.h"
#include "postgres/store_policy.h"

namespace sluice::postgres {
namespace {

constexpr const char* kColumns =
    "SELECT attname FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped ORDER BY "
    "attnum";

constexpr const char* kSerialSequences = R"(
SELECT format('%I.%I', nspname, relname) FROM pg_depend JOIN pg_class c ON c.oid = objid
     JOIN pg_namespace n ON n.oid = relnamespace
WHERE classid = 'pg_class'::regclass AND refobjid = $1::regclass AND deptype = 'a' AND relkind = 'S' ORDER BY 1)";

std::string quote_code(const std::string& code) {
  std::string tag = "$sluice$";
  while (code.find(tag) != std::string::npos) tag.insert(1, "_");
  return tag + " " + code + " " + tag;
}

std::vector<std::string> quote_names(const std::vector<std::string>& names) {
  std::vector<std::string> quoted;
  for (const std::string& name : names) quoted.push_back(quote_name(name));
  return quoted;
}

class GrantWriter {
 public:
  GrantWriter(const Settings& settings, const StorePolicy& policy, Connection& connection, bool keeps_log)
      : settings_(settings), policy_(policy), connection_(connection) {
    comment("Grants for the store '" + settings.name + "'. Run as the tables' owner, with CREATEROLE.");
    add("BEGIN");
    add("SET LOCAL lock_timeout = '60s'");
    write_roles();
    comment("The names and labels of tables are public.");
    add("GRANT USAGE ON SCHEMA sluice TO PUBLIC");
    add("GRANT SELECT ON sluice.format, sluice.catalog, sluice.tables TO PUBLIC");
    add("GRANT EXECUTE ON FUNCTION sluice.refuse TO PUBLIC");
    revoke_all("sluice.decisions");
    if (keeps_log) {
      comment("The decision log. Grant this role only to logins that are trusted with every label.");
      create_role(settings.log_role);
      add("GRANT SELECT, INSERT, UPDATE, DELETE ON sluice.decisions TO " + quote_name(settings.log_role));
    }
    for (const LabelledTable& table : policy.tables) write_table(table);
    add("COMMIT");
  }

  const std::string& script() const { return script_; }
  const std::vector<Statement>& statements() const { return statements_; }

 private:
  void comment(const std::string& text) { script_ += (script_.empty() ? "-- " : "\n-- ") + printable(text) + "\n"; }

  void add(const std::string& sql) {
    script_ += sql + ";\n";
    statements_.push_back({sql});
  }

  std::string grantees(const Principals& principals) const {
    std::vector<std::string> roles;
    for (const std::string& principal : principals) {
      roles.push_back(principal == kAnyone ? "PUBLIC" : quote_name(settings_.role_of(principal)));
    }
    return join(roles, ", ");
  }

  void grant(const std::string& privilege, const Principals& principals) {
    add("GRANT " + privilege + " TO " + grantees(principals));
  }

  void revoke_all(const std::string& object) {
    Principals everyone = policy_.principals();
    everyone.emplace_back(kAnyone);
    add("REVOKE ALL ON " + object + " FROM " + grantees(everyone));
  }

  void create_role(const std::string& role) {
    add("DO " + quote_code("BEGIN IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = " + quote_text(role) +
                           ") THEN CREATE ROLE " + quote_name(role) + " NOLOGIN; END IF; END"));
  }

  void write_roles() {
    comment("A role for each principal. Make each login a member of those that it acts for.");
    for (const std::string& principal : policy_.principals()) create_role(settings_.role_of(principal));
    for (const auto& [actor, principals] : policy_.hierarchy.direct) {
      for (const std::string& principal : principals) {
        if (principal != kAnyone && principal != kOwner) grant(grantees({principal}), {actor});
      }
    }
  }

  std::vector<std::string> column_of(const char* query, const LabelledTable& table) const {
    const Result rows = connection_.run({query, {table.objects.rows}});
    std::vector<std::string> values;
    for (int row = 0; row < rows.rows(); ++row) values.push_back(rows.text(row, 0));
    return values;
  }

  void write_table(const LabelledTable& table) {
    const TableObjects& objects = table.objects;
    comment("Table '" + table.name + "': read by " + join(table.readers, ", ") + "; written by " +
            join(table.writers, ", ") + ".");
    revoke_all(objects.rows + ", " + objects.guards);
    grant("USAGE ON SCHEMA " + quote_name(table.schema), table.users());
    grant("SELECT ON " + objects.rows, table.readers);

    // A writer needs the key to name a row. Changing the key could take a row from its owner.
    std::vector<std::string> updatable;
    for (const std::string& column : column_of(kColumns, table)) {
      if (!table.owned || !mentions(table.key_columns, column)) updatable.push_back(quote_name(column));
    }
    grant("SELECT (" + join(quote_names(table.key_columns), ", ") + "), INSERT, DELETE, UPDATE" +
              (table.owned ? " (" + join(updatable, ", ") + ")" : "") + " ON " + objects.rows,
          table.writers);
    for (const std::string& sequence : column_of(kSerialSequences, table)) {
      grant("USAGE ON SEQUENCE " + sequence, table.writers);
    }
    grant((table.owned ? "SELECT, INSERT, UPDATE ON " : "SELECT, UPDATE ON ") + objects.guards, table.users());
    write_share_function(table);
    if (table.grants_to_owners()) write_row_security(table);
  }

  /// An SQL condition: `user` acts for one of the principals, on the row whose owner is `owner`.
  std::string acts_for(const std::string& user, const Principals& principals, const std::string& owner) const {
    if (mentions(principals, kAnyone)) return "true";
    std::vector<std::string> ways;
    for (const std::string& principal : principals) {
      ways.push_back("pg_has_role(" + user + ", " + quote_text(settings_.role_of(principal)) + ", 'MEMBER')");
      if (principal != kOwner) continue;
      ways.back() += " AND " + user + "::text = " + quote_text(settings_.owner_role_prefix) + " || " + owner + "::text";
    }
    return join(ways, " OR ");
  }

  // FOR SHARE takes the right to update, so a mere reader borrows the owner's for this one statement.
  void write_share_function(const LabelledTable& table) {
    std::vector<std::string> matches;
    for (const std::string& column : table.key_columns) {
      matches.push_back("r." + quote_name(column) + " = $" + std::to_string(matches.size() + 1));
    }
    const std::string refusal = "IF NOT (" + acts_for("session_user", table.readers, "$1") +
                                ") THEN RAISE 'permission denied for this row' USING ERRCODE = '42501'; END IF;\n  ";
    add("CREATE OR REPLACE FUNCTION " + table.share_signature() +
        " RETURNS bool\n  LANGUAGE plpgsql STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS " +
        quote_code("BEGIN\n  " + (mentions(table.readers, kOwner) ? refusal : "") + "PERFORM FROM " +
                   table.objects.rows + " r WHERE " + join(matches, " AND ") +
                   " FOR SHARE NOWAIT;\n  RETURN FOUND; END"));
    revoke_all("FUNCTION " + table.share_signature());
    grant("EXECUTE ON FUNCTION " + table.share_signature(), table.readers);
  }

  void write_policy(const std::string& relation, const std::string& command, const std::string& conditions) {
    const std::string name = "sluice_" + command + " ON " + relation;
    add("DROP POLICY IF EXISTS " + name);
    add("CREATE POLICY " + name + " FOR " + command + " " + conditions);
  }

  void write_row_security(const LabelledTable& table) {
    const std::string& rows = table.objects.rows;
    const auto is = [&](const Principals& principals) {
      return "(" + acts_for("current_user", principals, quote_name(table.key_columns.front())) + ")";
    };
    add("ALTER TABLE " + rows + " ENABLE ROW LEVEL SECURITY");
    // Owners who read have every column, so for them a row that they may only write must stay hidden.
    write_policy(rows, "select", "USING " + is(mentions(table.readers, kOwner) ? table.readers : table.users()));
    write_policy(rows, "insert", "WITH CHECK " + is(table.writers));
    // USING also decides which rows can be locked.
    write_policy(rows, "update", "USING " + is(table.users()) + " WITH CHECK " + is(table.writers));
    write_policy(rows, "delete", "USING " + is(table.writers));
    add("ALTER TABLE " + table.objects.guards + " ENABLE ROW LEVEL SECURITY");
    write_policy(table.objects.guards, "all", "USING (" + acts_for("current_user", table.users(), "guard") + ")");
  }

  const Settings& settings_;
  const StorePolicy& policy_;
  Connection& connection_;
  std::string script_;
  std::vector<Statement> statements_;
};

}  // namespace

std::string grants(const Deployment& deployment, const StoreConfig& store, bool apply) {
  const Settings settings(store);
  return settings.attempt([&] {
    Connection connection(settings.conninfo);
    connection.run({"SET lock_timeout = '60s'"});
    const StorePolicy policy = load_policy(store, connection);
    const GrantWriter writer(settings, policy, connection, keeps_log(deployment, store.name));
    if (apply) connection.run_all(writer.statements());
    return writer.script();
  });
}

}  // namespace sluice::postgres
