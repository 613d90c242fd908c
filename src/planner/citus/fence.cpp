#include "planner/citus/fence.h"

#include "planner/citus/calls.h"
#include "planner/subqueries.h"

extern "C" {
#include "catalog/pg_am.h"
#include "storage/lmgr.h"
#include "utils/fmgroids.h"
}

namespace tpset::planner::citus {
namespace {

// Any would do, and it need not be in FROM. A change to a table of one shard is sent there whole,
// local tables and all, unless one of those is a materialized view.
Query *with_local_table(Query *query) {
    LockRelationOid(AccessMethodRelationId, AccessShareLock);
    RangeTblEntry *entry = unread_table(AccessMethodRelationId);
    entry->relkind = RELKIND_MATVIEW;
    query->rtable = lappend(query->rtable, entry);
    return query;
}

// Whether the query reads nothing but calls, by way of subqueries that Citus would not plan apart.
bool reads_only_calls(const Query *query) {
    check_stack_depth();
    bool only = query->commandType == CMD_SELECT && query->rtable != NIL && query->cteList == NIL &&
                !query->hasSubLinks && query->setOperations == nullptr;
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable)) {
        only = only && (entry->rtekind == RTE_SUBQUERY
                            ? pg::only_scans(entry->subquery) && reads_only_calls(entry->subquery)
                            : entry->rtekind == RTE_JOIN || first_call(entry));
    }
    return only;
}

// A copy with replace(part, depth) in the place of each part that a fence goes around. That is a
// call, or else the largest subquery with nothing else in it: its filters then stay here as well.
template <typename Replace>
Query *with_parts_replaced(const Query *statement, int depth, Replace replace) {
    check_stack_depth();
    Query *own = pg::copy_of(statement);
    for (int number = 1; number <= list_length(own->rtable); number++) {
        if (RangeTblEntry *entry = rt_fetch(number, own->rtable); first_call(entry))
            *entry = *entry_instead_of(entry, query_over_call(own, number));
    }
    return pg::mutated(own, [&](Node *node, int inside) -> Node * {
        auto *query = reinterpret_cast<Query *>(node);
        if (!IsA(node, Query) || inside == 0)
            return nullptr;
        return pg::as_node(reads_only_calls(query) && is_self_contained(query)
                               ? replace(query, depth + 1)
                               : with_parts_replaced(query, depth + 1, replace));
    });
}

// A subquery with the same columns, and one row of NULLs.
Query *made_of_nulls(const Query *part, int /*depth*/) {
    Query *nulls = pg::select_from(NIL);
    for (const TargetEntry *column : pg::each<TargetEntry>(columns_of(part, 1)))
        add_column(nulls->targetList, pg::null_like(pg::as_node(column->expr)), column->resname);
    return nulls;
}

// Adds a WITH query to `queries`, and returns one that reads it from so many levels down.
Query *as_with_query(Query *part, int depth, List *&queries, const char *name) {
    CommonTableExpr *with = makeNode(CommonTableExpr);
    with->ctename = pstrdup(name);
    with->ctematerialized = CTEMaterializeAlways;
    with->ctequery = pg::as_node(part);
    with->cterefcount = 1;
    with->location = -1;
    queries = lappend(queries, with);

    List *columns = NIL;
    for (const TargetEntry *column : pg::each<TargetEntry>(columns_of(part, 1))) {
        const Var *var = castNode(Var, column->expr);
        add_named_column(columns, var, column->resname);
        with->ctecoltypes = lappend_oid(with->ctecoltypes, var->vartype);
        with->ctecoltypmods = lappend_int(with->ctecoltypmods, var->vartypmod);
        with->ctecolcollations = lappend_oid(with->ctecolcollations, var->varcollid);
    }
    RangeTblEntry *entry = pg::subquery_entry(part, name);
    with->ctecolnames = pg::copy_of(entry->eref->colnames);
    entry->rtekind = RTE_CTE;
    entry->subquery = nullptr;
    entry->ctename = with->ctename;
    entry->ctelevelsup = depth;
    entry->coltypes = list_copy(with->ctecoltypes);
    entry->coltypmods = list_copy(with->ctecoltypmods);
    entry->colcollations = list_copy(with->ctecolcollations);

    Query *reader = pg::select_from(pg::list_of({entry}));
    reader->targetList = columns;
    return reader;
}

// count(*) OVER (), in a query without other windows.
Node *count_of_all_rows(Query *query) {
    WindowClause *window = makeNode(WindowClause);
    window->frameOptions = FRAMEOPTION_DEFAULTS;
    window->winref = 1;
    query->windowClause = pg::list_of({window});
    query->hasWindowFuncs = true;

    WindowFunc *count = makeNode(WindowFunc);
    count->winfnoid = F_COUNT_;
    count->wintype = INT8OID;
    count->winref = window->winref;
    count->winstar = count->winagg = true;
    count->location = -1;
    return pg::as_node(count);
}

Query *one_level_down(Query *query) {
    IncrementVarSublevelsUp(pg::as_node(query), 1, 1);
    return select_all(query, "source");
}

}  // namespace

Query *query_over_call(const Query *query, int number) {
    Query *call = query_over_entry(query, number);
    IncrementVarSublevelsUp(pg::as_node(rt_fetch(1, call->rtable)->functions), 1, 0);
    return call;
}

Query *with_calls_done(const Query *statement) {
    return with_parts_replaced(statement, 0, made_of_nulls);
}

Query *with_calls_fenced(const Query *statement) {
    List *first = NIL;
    Query *fenced = with_parts_replaced(statement, 0, [&](Query *part, int depth) {
        // Or Citus would wrap a call once more, and lose its collations.
        for (RangeTblEntry *entry : pg::each<RangeTblEntry>(entries_in(part)))
            entry->lateral |= entry->rtekind == RTE_FUNCTION;
        with_local_table(part);
        // Citus runs WITH queries in their order and before all else, and each sees what the
        // earlier ones wrote. A call must see nothing of its own statement.
        const int number = list_length(statement->cteList) + list_length(first);
        return statement->hasModifyingCTE
                   ? as_with_query(part, depth, first, psprintf("tp_ call %d", number))
                   : part;
    });
    fenced->cteList = list_concat(first, fenced->cteList);
    return fenced;
}

// Citus copies each row to its shard as soon as it has it. A call that read other servers after
// that would find the connections busy, or else see the new rows.
Query *fenced_source(Query *select) {
    Query *counted = one_level_down(select);
    const int count = add_named_column(counted->targetList, count_of_all_rows(counted), "rows");
    Query *source = one_level_down(counted);
    pg::add_conditions(
        source,
        pg::list_of({pg::null_test(expression_at(source->targetList, count), IS_NOT_NULL)}));
    source->targetList = list_truncate(source->targetList, count - 1);
    return with_local_table(source);
}

}  // namespace tpset::planner::citus
