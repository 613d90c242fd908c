#include "analyzer/sql/select.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "analyzer/sql/from.h"
#include "analyzer/sql/grouping.h"
#include "analyzer/sql/set_operations.h"
#include "analyzer/sql/subqueries.h"
#include "analyzer/sql/with.h"
#include "analyzer/table.h"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace tpset::analyzer {
namespace {

constexpr const char *kOutsideHint = "Apply it to the result of tp_query.";

template <typename Test>
const Node *find_node(const void *tree, Test test) {
    const Node *found = nullptr;
    pg::any_node(tree,
                 [&](Node *node) { return (found = test(node) ? node : nullptr) != nullptr; });
    return found;
}

bool calls_volatile_function(Node *node) {
    return check_functions_in_node(
        node, [](Oid function, void *) { return func_volatile(function) == PROVOLATILE_VOLATILE; },
        nullptr);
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

    List *expressions = pg::list_of({query->targetList, query->jointree, query->havingQual});
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable))
        expressions = lappend(expressions, pg::grouped_expressions(entry));
    if (const Node *call = find_node(expressions, calls_volatile_function))
        sql.refuse("a volatile function",
                   "Apply it to the result of tp_query, or put it in a view that the query reads.",
                   call);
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
Selection plain_rows(Sql &sql, const Query *query) {
    Query *holder =
        pg::select_from(pg::list_of({pg::subquery_entry(pg::copy_of(query), "subquery")}));
    const Table table = read_table(sql.context, holder, 1,
                                   table_columns(rt_fetch(1, holder->rtable), kOwnTable), {});
    return {table.bag, table.values};
}

Selection translate_clauses(Sql &sql, Query *query, const Demand &demand) {
    check_clauses(sql, query);
    if (query->setOperations != nullptr)
        return translate_set_operations(sql, query, demand);

    From from(sql, query);
    Selection rows = {{}, wanted_outputs(query, demand.outputs)};
    rows.bag = from.translate(
        symbols_in(pg::list_of({rows.outputs, group_keys(query), query->havingQual})));
    rows = group(sql, query, rows);

    rows.outputs = replace_subqueries(sql, rows.bag, rows.outputs);
    if (const Node *call =
            find_node(pg::list_of({rows.outputs, rows.bag.conditions}),
                      [&](Node *node) { return inside_expected(sql.context, node) != nullptr; }))
        sql.refuse("expected() of this value",
                   "It takes a count() or a sum() of numbers, and nothing around that.", call);

    if (expression_returns_set(pg::as_node(rows.outputs)))
        rows = sql.union_all(pg::list_of({&rows}));
    rows.outputs =
        list_truncate(list_copy(rows.outputs), ExecCleanTargetListLength(query->targetList));
    return query->distinctClause != NIL && demand.duplicates_count ? sql.distinct(rows) : rows;
}

// The built roles take the place of those that the rows have so far.
void build_roles(const Sql &sql, const RoleColumns &built, Selection &rows) {
    const auto role = [&](int column, const char *name) -> Node * {
        if (column == 0)
            return nullptr;
        Node *symbol =
            sql.algebra().define(rows.bag, name, pg::nth<Node>(rows.outputs, column - 1));
        lfirst(list_nth_cell(rows.outputs, column - 1)) = symbol;
        return as_base_type(symbol);
    };
    if (built.time != 0 && !sql.ignores_times) {
        rows.bag.times = NIL;
        sql.check_time_type(add_time(sql.context, rows.bag, role(built.time, "t")), "a subquery");
    }
    if (built.lineage != 0 && !sql.ignores_lineages)
        rows.bag.lineages = pg::list_of({pg::allocated(
            LineagePart{role(built.lineage, "lineage"), role(built.probability, "p")})});
}

}  // namespace

Selection translate_select(Sql &sql, const Query *written, const Demand &demand) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    const Reading reading = read_query(sql.context, written, demand.roles);
    // The arms of a UNION ALL build their own, unless the server runs them all.
    const RoleColumns built =
        written->setOperations == nullptr || reading.is_plain() ? reading.built : RoleColumns{};

    Selection rows = {};
    if (reading.is_plain()) {
        rows = plain_rows(sql, written);
    } else {
        Sql inside = sql;
        inside.ignores_times |= built.time != 0;
        inside.ignores_lineages |= built.lineage != 0;
        Demand wanted = demand;
        for (const int column : {built.time, built.lineage, built.probability}) {
            if (column != 0)
                wanted.outputs = bms_add_member(bms_copy(wanted.outputs), column);
        }
        const Place outer = sql.context.place;
        Query *query = pg::copy_of(written);
        lift_with_queries(inside, query);
        rows = translate_clauses(inside, query, wanted);
        sql.context.place = outer;
    }
    build_roles(sql, built, rows);
    return rows;
}

}  // namespace tpset::analyzer
