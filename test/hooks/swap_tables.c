/*
 * A planner_hook that changes what some tables hold, as Citus's does. It goes by their names:
 *
 *   shell_NAME   is read as the table NAME
 *   hidden_NAME  loses the rows whose first column, an integer, is odd
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_type.h"
#include "fmgr.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/planner.h"
#include "storage/lmgr.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#if PG_VERSION_NUM >= 160000
#include "parser/parse_relation.h"
#endif

PG_MODULE_MAGIC;

void _PG_init(void);

static planner_hook_type next_hook;

static Node *integer(int value) {
    return (Node *)makeConst(INT4OID, -1, InvalidOid, 4, Int32GetDatum(value), false, true);
}

static Node *call(Oid function, Oid type, Node *left, Node *right) {
    return (Node *)makeFuncExpr(function, type, list_make2(left, right), InvalidOid, InvalidOid,
                                COERCE_EXPLICIT_CALL);
}

static void change_table(Query *query, RangeTblEntry *entry, int number) {
    const char *name = get_rel_name(entry->relid);

    if (strncmp(name, "shell_", 6) == 0) {
        Oid table = RelnameGetRelid(name + 6);

        LockRelationOid(table, entry->rellockmode);
#if PG_VERSION_NUM >= 160000
        getRTEPermissionInfo(query->rteperminfos, entry)->relid = table;
#endif
        entry->relid = table;
    } else if (strncmp(name, "hidden_", 7) == 0) {
        Node *first = (Node *)makeVar(number, 1, INT4OID, -1, InvalidOid, 0);
        Node *remainder = call(F_INT4MOD, INT4OID, first, integer(2));

        entry->securityQuals =
            lappend(entry->securityQuals, call(F_INT4EQ, BOOLOID, remainder, integer(0)));
    }
}

static bool change_tables(Node *node, void *context) {
    if (node == NULL)
        return false;
    if (!IsA(node, Query))
        return expression_tree_walker(node, change_tables, context);

    for (int i = 0; i < list_length(((Query *)node)->rtable); i++) {
        RangeTblEntry *entry = list_nth(((Query *)node)->rtable, i);

        if (entry->rtekind == RTE_RELATION)
            change_table((Query *)node, entry, i + 1);
    }
    return query_tree_walker((Query *)node, change_tables, context, 0);
}

static PlannedStmt *plan(Query *query, const char *text, int options, ParamListInfo parameters) {
    change_tables((Node *)query, NULL);
    return (next_hook ? next_hook : standard_planner)(query, text, options, parameters);
}

void _PG_init(void) {
    next_hook = planner_hook;
    planner_hook = plan;
}
