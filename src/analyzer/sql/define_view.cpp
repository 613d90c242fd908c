// The server replaces a view only by one that has its columns. Any other is dropped, which fails if
// something depends on it, and is made anew with its owner, options, grants and comment.
#include "analyzer/sql/define_view.h"

#include "algebra/target_list.h"
#include "pg/expressions.h"

extern "C" {
#include "access/relation.h"
#include "executor/spi.h"
#include "utils/array.h"
#include "utils/builtins.h"
}

namespace tpset::analyzer {
namespace {

// The commands that give a new view of the same name what the view $1 has. $2 are its columns.
// Default privileges may have given it others, which go first.
constexpr const char *kCarryOver = R"(
    WITH view AS (SELECT *, oid::pg_catalog.regclass AS name FROM pg_catalog.pg_class WHERE oid = $1),
    grants AS (
        SELECT '' AS columns, (pg_catalog.aclexplode(coalesce(relacl, pg_catalog.acldefault('r', relowner)))).* FROM view
        UNION ALL
        SELECT pg_catalog.format('(%I)', attname), (pg_catalog.aclexplode(attacl)).*
        FROM pg_catalog.pg_attribute WHERE attrelid = $1 AND attname = ANY ($2))
    SELECT pg_catalog.format('ALTER VIEW %s OWNER TO %s', name, relowner::pg_catalog.regrole) FROM view
    UNION ALL
    SELECT pg_catalog.format('COMMENT ON VIEW %s IS %L', name, pg_catalog.obj_description($1, 'pg_class')) FROM view
    UNION ALL
    SELECT DISTINCT pg_catalog.format('REVOKE ALL ON %s FROM %s', name,
        CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::pg_catalog.regrole::pg_catalog.text END)
    FROM view, pg_catalog.pg_default_acl, pg_catalog.aclexplode(defaclacl) WHERE defaclobjtype = 'r'
    UNION ALL
    SELECT pg_catalog.format('GRANT %s %s ON %s TO %s%s', privilege_type, columns, name,
        CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::pg_catalog.regrole::pg_catalog.text END,
        CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END)
    FROM view, grants)";

void run(const char *command) {
    if (SPI_execute(command, false, 0) < 0)
        elog(ERROR, "could not run \"%s\"", command);
}

bool has_columns(Oid view, const List *columns) {
    Relation relation = relation_open(view, AccessShareLock);
    TupleDesc own = RelationGetDescr(relation);
    bool same = own->natts == list_length(columns);
    for (int i = 0; same && i < own->natts; i++) {
        const TargetEntry *column = algebra::column_at(columns, i + 1);
        const Node *value = pg::as_node(column->expr);
        const FormData_pg_attribute *attribute = TupleDescAttr(own, i);
        same = strcmp(NameStr(attribute->attname), column->resname) == 0 &&
               attribute->atttypid == exprType(value) &&
               attribute->atttypmod == exprTypmod(value) &&
               attribute->attcollation == exprCollation(value);
    }
    relation_close(relation, AccessShareLock);
    return same;
}

List *carried_over(Oid view, const List *columns) {
    ArrayBuildState *names = initArrayResult(NAMEOID, CurrentMemoryContext, false);
    for (const TargetEntry *column : pg::each<TargetEntry>(columns))
        accumArrayResult(names, DirectFunctionCall1(namein, CStringGetDatum(column->resname)),
                         false, NAMEOID, CurrentMemoryContext);
    Oid types[] = {OIDOID, NAMEARRAYOID};
    Datum values[] = {ObjectIdGetDatum(view), makeArrayResult(names, CurrentMemoryContext)};
    if (SPI_execute_with_args(kCarryOver, 2, types, values, nullptr, false, 0) != SPI_OK_SELECT)
        elog(ERROR, "could not read the privileges of view %u", view);
    List *commands = NIL;
    for (uint64 i = 0; i < SPI_processed; i++)
        commands = lappend(commands, SPI_getvalue(SPI_tuptable->vals[i], SPI_tuptable->tupdesc, 1));
    return commands;
}

// CREATE OR REPLACE VIEW would reset the options, a security barrier among them.
char *options_of(Oid view) {
    run(psprintf(
        "SELECT ' WITH (' OPERATOR(pg_catalog.||) pg_catalog.array_to_string(reloptions, ', ') "
        "OPERATOR(pg_catalog.||) ')' FROM pg_catalog.pg_class WHERE oid = %u",
        view));
    return SPI_processed == 0 ? nullptr
                              : SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1);
}

}  // namespace

Oid define_view(Oid schema, const char *name, const char *select, const List *columns,
                bool replace) {
    const char *qualified = quote_qualified_identifier(get_namespace_name_or_temp(schema), name);
    const Oid old = replace ? get_relname_relid(name, schema) : InvalidOid;
    const bool is_view = OidIsValid(old) && get_rel_relkind(old) == RELKIND_VIEW;
    SPI_connect();
    const char *options = is_view ? options_of(old) : nullptr;
    List *commands = NIL;
    if (is_view && !has_columns(old, columns)) {
        commands = carried_over(old, columns);
        run(psprintf("DROP VIEW %s", qualified));
    }
    run(psprintf("CREATE %sVIEW %s%s AS %s", replace ? "OR REPLACE " : "", qualified,
                 options != nullptr ? options : "", select));
    for (const char *command : pg::each<char>(commands))
        run(command);
    SPI_finish();
    return get_relname_relid(name, schema);
}

}  // namespace tpset::analyzer
