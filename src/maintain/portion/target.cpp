#include "maintain/portion/target.h"

#include "analyzer/roles.h"
#include "planner/citus/catalog.h"

extern "C" {
#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteHandler.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/typcache.h"
}

namespace tpset::maintain {
namespace {

uint64 version_of(Oid relation) {
    return assign_record_type_identifier(get_rel_type_id(relation), -1);
}

// Dropped columns stay in the list, so that positions are attribute numbers.
List *column_list(TupleDesc columns) {
    List *list = NIL;
    for (int i = 0; i < columns->natts; i++) {
        const FormData_pg_attribute *column = TupleDescAttr(columns, i);
        algebra::add_column(
            list, makeNullConst(column->attisdropped ? INT4OID : column->atttypid, -1, InvalidOid),
            NameStr(column->attname));
    }
    return list;
}

AttrNumber find_time(Oid relation, const List *columns, const char *owner) {
    if (const int range = analyzer::find_time(columns, owner))
        return range;
    const AttrNumber named = get_attnum(relation, "t");
    if (named <= 0 || !type_is_multirange(getBaseType(get_atttype(relation, named))))
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
                errmsg("%s has no range column for the time", owner));
    return named;
}

[[noreturn]] void refuse_view(Relation view, const char *detail) {
    ereport(
        ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
        errmsg("tp_for_portion cannot write through view \"%s\"", RelationGetRelationName(view)),
        errdetail_internal("%s", detail), errhint("Write to its table."));
    pg_unreachable();
}

// The view's column that is this one of its table.
AttrNumber column_showing(const Query *query, AttrNumber column) {
    for (const TargetEntry *shown : pg::each<TargetEntry>(query->targetList)) {
        if (!shown->resjunk && IsA(shown->expr, Var) &&
            castNode(Var, shown->expr)->varattno == column)
            return shown->resno;
    }
    return 0;
}

List *copied_columns_of_view(Relation view) {
    Query *query = get_view_query(view);
    if (const char *obstacle = view_query_is_auto_updatable(query, true))
        refuse_view(view, _(obstacle));
    const RangeTblEntry *table =
        rt_fetch(pg::nth<RangeTblRef>(query->jointree->fromlist, 0)->rtindex, query->rtable);
    if (table->relkind == RELKIND_RELATION && table->inh &&
        find_inheritance_children(table->relid, NoLock) != NIL)
        refuse_view(view, "It does not tell which child table a row is in.");

    List *columns = NIL;
    for (const int column : pg::each<int>(copied_columns(table->relid))) {
        columns = lappend_int(columns, column_showing(query, column));
        if (llast_int(columns) == 0)
            refuse_view(view, psprintf("What is left of a row would lose column \"%s\".",
                                       get_attname(table->relid, column, false)));
    }
    return columns;
}

}  // namespace

Target describe_target(const algebra::Extension &extension, Oid relation) {
    RangeTblEntry *entry = makeNode(RangeTblEntry);
    entry->relid = relation;
    if (planner::citus::table_of(entry))
        ereport(
            ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("tp_for_portion cannot write to Citus's table \"%s\"", get_rel_name(relation)));

    Relation table = relation_open(relation, NoLock);
    Target target = {};
    target.relation = relation;
    target.columns = CreateTupleDescCopy(RelationGetDescr(table));
    const char *owner = psprintf("table \"%s\"", RelationGetRelationName(table));
    relation_close(table, NoLock);

    const List *columns = column_list(target.columns);
    target.time = find_time(relation, columns, owner);
    target.time_type = getBaseType(target.type_of(target.time));
    target.range_type =
        type_is_range(target.time_type) ? target.time_type : get_multirange_range(target.time_type);
    const analyzer::Roles roles =
        analyzer::find_roles(columns, extension.lineage_type(), owner, {false, 2, true});
    target.lineage = roles.lineage;
    target.probability = roles.lineage == 0 ? 0 : roles.probability;
    target.version = version_of(relation);
    return target;
}

bool is_current(const Target &target, Oid relation) {
    return target.relation == relation && target.version == version_of(relation);
}

List *copied_columns(Oid relation) {
    check_stack_depth();
    Relation table = relation_open(relation, RowExclusiveLock);
    List *columns = NIL;
    if (table->rd_rel->relkind == RELKIND_VIEW) {
        columns = copied_columns_of_view(table);
    } else {
        for (int i = 0; i < RelationGetNumberOfAttributes(table); i++) {
            const FormData_pg_attribute *column = TupleDescAttr(RelationGetDescr(table), i);
            if (!column->attisdropped && column->attgenerated == '\0')
                columns = lappend_int(columns, column->attnum);
        }
    }
    relation_close(table, NoLock);
    return columns;
}

}  // namespace tpset::maintain
