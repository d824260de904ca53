#include "postgres/privilege_audit.h"

#include <algorithm>
#include <set>

#include "postgres/sql_text.h"

namespace sluice::postgres {
namespace {

constexpr const char* kMemberships =
    "SELECT m.rolname, r.rolname FROM pg_roles m, pg_roles r WHERE r.rolname = $1 AND pg_has_role(m.oid, r.oid, "
    "'MEMBER')";

// The privileges on a table, and on the partitions and views through which its rows can be reached too.
constexpr const char* kPrivileges = R"(
WITH RECURSIVE target (oid) AS (
  SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1 AND relname = $2
), reach (oid) AS (
  TABLE target
  UNION SELECT next FROM reach, LATERAL (
    SELECT inhrelid FROM pg_inherits WHERE inhparent = reach.oid
    UNION SELECT ev_class FROM pg_depend JOIN pg_rewrite w ON w.oid = objid JOIN pg_class v ON v.oid = ev_class
    WHERE classid = 'pg_rewrite'::regclass AND refclassid = 'pg_class'::regclass AND refobjid = reach.oid
      AND NOT EXISTS (SELECT FROM pg_options_to_table(v.reloptions)
                      WHERE CASE WHEN option_name = 'security_invoker' THEN option_value::bool END)) step (next)
)
SELECT format('%I.%I', nspname, relname), coalesce(rolname, ''), privilege_type, column_name, c.oid IN (TABLE target)
FROM reach JOIN pg_class c USING (oid) JOIN pg_namespace n ON n.oid = relnamespace,
     LATERAL (SELECT '', relacl UNION ALL SELECT attname::text, attacl FROM pg_attribute
              WHERE attrelid = c.oid AND NOT attisdropped) acls (column_name, acl),
     aclexplode(acl) LEFT JOIN pg_roles r ON r.oid = grantee
WHERE grantee <> relowner AND rolsuper IS NOT TRUE ORDER BY 1, 2, 3, 4)";

constexpr const char* kExecutors = R"(
SELECT coalesce(rolname, '') FROM pg_proc p, aclexplode(coalesce(proacl, acldefault('f', proowner)))
     LEFT JOIN pg_roles r ON r.oid = grantee
WHERE p.oid = to_regprocedure($1) AND grantee <> proowner AND rolsuper IS NOT TRUE ORDER BY 1)";

constexpr const char* kRelation = R"(
SELECT pg_get_userbyid(relowner), relrowsecurity,
       (SELECT string_agg(quote_ident(polname), ', ') FROM pg_policy
        WHERE polrelid = c.oid AND polpermissive AND polname !~ '^sluice_')
FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1 AND relname = $2)";

constexpr const char* kBlanketMembers = R"(
SELECT m.rolname FROM pg_auth_members JOIN pg_roles m ON m.oid = member JOIN pg_roles r ON r.oid = roleid
WHERE r.rolname = $1 AND NOT m.rolsuper ORDER BY 1)";

constexpr const char* kOverridingRoles = R"(
SELECT r.rolname FROM pg_roles m, pg_roles r
WHERE m.rolname = $1 AND CASE WHEN m.rolsuper THEN r.oid = m.oid ELSE pg_has_role(m.oid, r.oid, 'MEMBER') END
  AND (r.rolsuper OR r.rolbypassrls OR r.rolcreaterole OR r.rolreplication
       OR r.rolname IN ('pg_read_server_files', 'pg_write_server_files', 'pg_execute_server_program')) ORDER BY 1)";

// PUBLIC is the empty name.
std::string sql_role(const std::string& role) { return role.empty() ? "PUBLIC" : printable(quote_name(role)); }

class Audit {
 public:
  Audit(const Settings& settings, const StorePolicy& policy, Connection& connection)
      : settings_(settings), policy_(policy), connection_(connection) {}

  std::vector<Finding> run(const std::vector<Principals>& labels) {
    for (const std::string& principal : policy_.principals()) check_role(principal);
    for (const LabelledTable& table : policy_.tables) {
      check_privileges(table);
      check_locks(table);
      check_ownership(table);
      check_blanket_role(table, "pg_read_all_data", table.readers);
      check_blanket_role(table, "pg_write_all_data", table.writers);
    }
    check_log(labels);
    return std::move(findings_);
  }

 private:
  void report(const std::string& problem, const std::string& mend) {
    findings_.push_back({"grants", settings_.name, printable(problem), printable(mend)});
  }

  bool is_member(const std::string& member, const std::string& role) {
    const auto [members, is_new] = members_.try_emplace(role);
    if (is_new) {
      const Result rows = connection_.run({kMemberships, {role}});
      for (int row = 0; row < rows.rows(); ++row) members->second.insert(rows.text(row, 0));
    }
    return members->second.count(member) != 0;
  }

  /// Owners count only where row security keeps each to their own rows.
  bool acts_for(const std::string& role, const Principals& principals, bool rows_are_filtered) {
    return std::any_of(principals.begin(), principals.end(), [&](const std::string& principal) {
      if (principal == kOwner && !rows_are_filtered) return false;
      return principal == kAnyone || is_member(role, settings_.role_of(principal));
    });
  }

  static std::string label_of(const LabelledTable& table) {
    return "table '" + table.name + "' is read by {" + join(table.readers, ", ") + "} and written by {" +
           join(table.writers, ", ") + "}";
  }

  bool is_principals_role(const std::string& role) const {
    const Principals all = policy_.principals();
    return std::any_of(all.begin(), all.end(),
                       [&](const std::string& each) { return settings_.role_of(each) == role; });
  }

  void check_role(const std::string& principal) {
    const std::string role = settings_.role_of(principal);
    const Result overriding = connection_.run({kOverridingRoles, {role}});
    for (int row = 0; row < overriding.rows(); ++row) {
      const std::string other = overriding.text(row, 0);
      if (other != role && is_principals_role(other)) continue;  // Mended at that principal.
      report("the role of " + principal + " can override privileges" +
                 (other == role ? "" : ", through " + sql_role(other)),
             other == role ? "ALTER ROLE " + sql_role(role) + " NOSUPERUSER NOBYPASSRLS NOCREATEROLE NOREPLICATION;"
                           : "REVOKE " + sql_role(other) + " FROM " + sql_role(role) + ";");
    }
    if (overriding.rows() != 0) return;
    for (const std::string& other : policy_.principals()) {
      if (!is_member(role, settings_.role_of(other)) || policy_.hierarchy.acts_for(principal, other)) continue;
      report(
          "the role of " + principal + " is a member of that of " + other + ", whom " + principal + " does not act for",
          "REVOKE " + sql_role(settings_.role_of(other)) + " FROM " + sql_role(role) + ";");
    }
  }

  bool allows(const LabelledTable& table, const std::string& role, const std::string& privilege,
              const std::string& column, bool direct) {
    if (privilege == "SELECT") {
      return acts_for(role, direct && mentions(table.key_columns, column) ? table.users() : table.readers, direct);
    }
    if (privilege == "UPDATE" && table.owned && (column.empty() || column == table.key_columns.front())) {
      return acts_for(role, table.writers, false);
    }
    if (privilege == "INSERT" || privilege == "UPDATE" || privilege == "DELETE")
      return acts_for(role, table.writers, direct);
    return acts_for(role, table.readers, false) && acts_for(role, table.writers, false);
  }

  /// Reports each role once for each relation, with all the privileges that it should not have.
  template <class Allowed>
  void check_relation(const std::string& schema, const std::string& relation, const std::string& reason,
                      const Allowed& allowed) {
    const Result rows = connection_.run({kPrivileges, {schema, relation}});
    std::map<std::pair<std::string, std::string>, std::vector<std::string>> excess;
    for (int row = 0; row < rows.rows(); ++row) {
      const std::string role = rows.text(row, 1), privilege = rows.text(row, 2), column = rows.text(row, 3);
      if (allowed(role, privilege, column, rows.flag(row, 4))) continue;
      excess[{rows.text(row, 0), role}].push_back(privilege + (column.empty() ? "" : " (" + quote_name(column) + ")"));
    }
    for (const auto& [holder, privileges] : excess) {
      const std::string what = join(privileges, ", ");
      report(sql_role(holder.second) + " has " + what + " on " + holder.first + ", but " + reason,
             "REVOKE " + what + " ON " + holder.first + " FROM " + sql_role(holder.second) + ";");
    }
  }

  void check_privileges(const LabelledTable& table) {
    check_relation(table.schema, table.relation, label_of(table),
                   [&](const std::string& role, const std::string& privilege, const std::string& column, bool direct) {
                     return allows(table, role, privilege, column, direct);
                   });
  }

  void check_locks(const LabelledTable& table) {
    const std::string& guards = table.objects.guards;
    check_relation("sluice", guards.substr(guards.find('.') + 1), "it holds locks, and " + label_of(table),
                   [&](const std::string& role, const auto&...) { return acts_for(role, table.users(), true); });
    const Result executors = connection_.run({kExecutors, {table.share_signature()}});
    for (int row = 0; row < executors.rows(); ++row) {
      const std::string role = executors.text(row, 0);
      if (acts_for(role, table.users(), true)) continue;
      report(sql_role(role) + " can lock rows through " + table.share_signature() + ", but " + label_of(table),
             "REVOKE EXECUTE ON FUNCTION " + table.share_signature() + " FROM " + sql_role(role) + ";");
    }
  }

  void check_ownership(const LabelledTable& table) {
    const Result relation = connection_.run({kRelation, {table.schema, table.relation}});
    for (const std::string& principal : policy_.principals()) {
      const std::string role = settings_.role_of(principal);
      if (!is_member(role, relation.text(0, 0)) || allows(table, role, "ALL", "", false)) continue;
      report("the role of " + principal + " has the rights of the table's owner, but " + label_of(table),
             "ALTER TABLE " + table.objects.rows + " OWNER TO a role that is no principal's");
    }
    const std::string owners = settings_.role_of(kOwner);
    if (!table.grants_to_owners() || !is_member(owners, owners)) return;
    if (!relation.flag(0, 1)) {
      report("row security is off on table '" + table.name + "', so nothing keeps owners to their own rows",
             "apply `sluice grants`");
    } else if (!relation.is_null(0, 2)) {
      report("the policies " + relation.text(0, 2) + " add to the rows that a role can reach, but " + label_of(table),
             "drop them, or create them AS RESTRICTIVE");
    }
  }

  void check_blanket_role(const LabelledTable& table, const std::string& blanket, const Principals& allowed) {
    const Result members = connection_.run({kBlanketMembers, {blanket}});
    for (int row = 0; row < members.rows(); ++row) {
      const std::string role = members.text(row, 0);
      if (acts_for(role, allowed, false)) continue;
      report(sql_role(role) + " is a member of " + blanket + ", but " + label_of(table),
             "REVOKE " + blanket + " FROM " + sql_role(role) + ";");
    }
  }

  // A decision shows how many stages wrote, and whoever can add one can abort a transaction.
  void check_log(const std::vector<Principals>& labels) {
    const auto sees_everything = [&](const std::string& principal) {
      return std::all_of(labels.begin(), labels.end(), [&](const Principals& label) {
        return principal != kOwner && policy_.hierarchy.acts_for_any(principal, label);
      });
    };
    std::set<std::string> untrusted;
    if (!sees_everything(kAnyone)) untrusted.emplace();
    for (const std::string& principal : policy_.principals()) {
      const std::string role = settings_.role_of(principal);
      if (sees_everything(principal)) continue;
      untrusted.insert(role);
      if (!is_member(role, settings_.log_role)) continue;
      report("the role of " + principal + " can use the decision log, which is only for those trusted with every label",
             "REVOKE " + sql_role(settings_.log_role) + " FROM " + sql_role(role) + ";");
    }
    check_relation("sluice", "decisions", "the decision log is only for those trusted with every label",
                   [&](const std::string& role, const auto&...) { return untrusted.count(role) == 0; });
  }

  const Settings& settings_;
  const StorePolicy& policy_;
  Connection& connection_;
  std::map<std::string, std::set<std::string>> members_;
  std::vector<Finding> findings_;
};

}  // namespace

std::vector<Finding> audit_privileges(const Settings& settings, const StorePolicy& policy,
                                      const std::vector<Principals>& labels, Connection& connection) {
  return Audit(settings, policy, connection).run(labels);
}

}  // namespace sluice::postgres
