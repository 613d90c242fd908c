#include "analyzer/sql/select.h"

#include "analyzer/casts.h"
#include "analyzer/sql/from.h"
#include "analyzer/sql/grouping.h"
#include "analyzer/sql/joins.h"
#include "analyzer/sql/set_operations.h"
#include "analyzer/sql/subqueries.h"
#include "analyzer/sql/tables.h"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace tpset::analyzer {
namespace {

constexpr const char *kOutsideHint =
    "Apply it to the result of tp_query, or put it in a view that the query reads.";

template <typename Test>
const Node *find_node(const void *tree, Test test) {
    const Node *found = nullptr;
    pg::any_node(tree,
                 [&](Node *node) { return (found = test(node) ? node : nullptr) != nullptr; });
    return found;
}

void check_clauses(const Sql &sql, const Query *query) {
    if (query->hasWindowFuncs)
        sql.refuse("a window function", kOutsideHint,
                   find_node(query->targetList, [](Node *node) { return IsA(node, WindowFunc); }));
    if (query->limitCount != nullptr)
        sql.refuse("LIMIT", kOutsideHint, query->limitCount);
    if (query->limitOffset != nullptr)
        sql.refuse("OFFSET", kOutsideHint, query->limitOffset);
    if (query->hasDistinctOn)
        sql.refuse("DISTINCT ON", "Join with a subquery that finds each group's min() or max().");
    if (query->groupingSets != NIL)
        sql.refuse("GROUP BY with ROLLUP, CUBE, GROUPING SETS or ()",
                   "Write a UNION ALL with a query for each grouping.", query->groupingSets);

    const List *expressions = pg::list_of({query->targetList, query->jointree, query->havingQual});
    if (const Node *call = find_node(expressions, [](Node *node) {
            return check_functions_in_node(
                node,
                [](Oid function, void *) {
                    return func_volatile(function) == PROVOLATILE_VOLATILE;
                },
                nullptr);
        }))
        sql.refuse("a volatile function", kOutsideHint, call);
    if (const Node *call =
            query->hasAggs
                ? find_node(expressions, [](Node *node) { return IsA(node, GroupingFunc); })
                : nullptr)
        sql.refuse("GROUPING", "Write a UNION ALL with a query for each grouping.", call);
}

List *expressions_of(const List *target_list, const List *clauses) {
    List *expressions = NIL;
    for (SortGroupClause *clause : pg::each<SortGroupClause>(clauses))
        expressions =
            lappend(expressions, get_sortgroupclause_expr(clause, const_cast<List *>(target_list)));
    return expressions;
}

// DISTINCT and a function that returns a set decide which rows there are, wanted or not.
List *wanted_outputs(const Query *query, const Bitmapset *wanted) {
    const bool needs_all =
        bms_is_member(0, wanted) || query->distinctClause != NIL || query->hasTargetSRFs;
    List *outputs = NIL;
    for (const TargetEntry *column : pg::each<TargetEntry>(query->targetList)) {
        if (!column->resjunk || expression_returns_set(pg::as_node(column->expr)))
            outputs =
                lappend(outputs,
                        needs_all || bms_is_member(column->resno, wanted) ? column->expr : nullptr);
    }
    return outputs;
}

// Such a query is run as it is, and all of its columns are facts.
Rows plain_rows(Sql &sql, const Query *query) {
    RangeTblEntry *entry = pg::subquery_entry(pg::copy_of(query), "subquery");
    const Table *table = pg::allocated(Table{entry, nullptr, nullptr, nullptr, nullptr, nullptr});
    Rows rows = {{pg::list_of({table})}, NIL};
    for (const TargetEntry *column : pg::each<TargetEntry>(table_columns(entry, kOwnTable)))
        rows.outputs = lappend(
            rows.outputs, rows.bag.add(sql, column->resname, pg::as_node(column->expr), table));
    return rows;
}

}  // namespace

Rows translate_select(Sql &sql, const Query *written, const Demand &demand) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    if (is_plain(sql.context, written))
        return plain_rows(sql, written);

    Query *query = pg::copy_of(written);
    inline_with_queries(sql.context, query);
    check_clauses(sql, query);
    if (query->setOperations != nullptr)
        return translate_set_operations(sql, query, demand.duplicates_count);

    From from(sql, query);
    const List *keys = expressions_of(query->targetList, query->groupClause);
    const List *having = conjuncts_of(query->havingQual);
    Rows rows = {{}, wanted_outputs(query, demand.outputs)};
    rows.bag = from.translate(symbols_in(pg::list_of({rows.outputs, keys, having})));
    if (query->hasAggs || keys != NIL || having != NIL)
        rows = group(sql, rows, keys, having, demand.outer);

    rows.outputs = replace_subqueries(sql, rows.bag, rows.outputs);
    if (const Node *call =
            find_node(pg::list_of({rows.outputs, rows.bag.conditions}),
                      [&](Node *node) { return inside_expected(sql.context, node) != nullptr; }))
        sql.refuse("expected() of this value",
                   "It takes a count() or a sum() of numbers, and nothing around that.", call);

    if (expression_returns_set(pg::as_node(rows.outputs))) {
        const bool uncertain = rows.bag.uncertain();
        rows = rows_of(sql, lower(sql, rows.bag, rows.outputs, uncertain),
                       list_length(rows.outputs), uncertain);
        rows.outputs = list_truncate(rows.outputs, ExecCleanTargetListLength(query->targetList));
    }
    if (query->distinctClause != NIL && demand.duplicates_count) {
        const List *models = rows.outputs;
        rows = rows_of(sql, distinct(sql, rows.bag, rows.outputs));
        rows.outputs = relabelled_like(rows.outputs, models);
    }
    return rows;
}

}  // namespace tpset::analyzer
