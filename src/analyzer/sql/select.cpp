#include "analyzer/sql/select.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/target_list.h"
#include "analyzer/sql/first_rows.h"
#include "analyzer/sql/from.h"
#include "analyzer/sql/grouping.h"
#include "analyzer/sql/order.h"
#include "analyzer/sql/set_operations.h"
#include "analyzer/sql/subqueries.h"
#include "analyzer/sql/windows.h"
#include "analyzer/sql/with.h"
#include "analyzer/table.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
}

namespace tpset::analyzer {
namespace {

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
    List *expressions = pg::list_of({query->targetList, query->jointree, query->havingQual,
                                     query->windowClause, query->limitCount, query->limitOffset});
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable))
        expressions = lappend(expressions, pg::grouped_expressions(entry));
    if (const Node *call = find_node(expressions, calls_volatile_function))
        sql.refuse("a volatile function",
                   "Apply it to the result of tp_query, or put it in a view that the query reads.",
                   call);
}

bool is_named_in(const List *clauses, const TargetEntry *column) {
    return get_sortgroupref_clause_noerr(column->ressortgroupref, const_cast<List *>(clauses)) !=
           nullptr;
}

// The numbers of the target list's entries that are worked out. DISTINCT, LIMIT and a function that
// returns a set decide which rows there are, whatever is wanted of those.
Bitmapset *needed_entries(const Query *query, const Demand &demand) {
    const bool picks_rows = has_limit(query) || query->hasDistinctOn;
    const bool needs_all = bms_is_member(0, demand.outputs) || query->distinctClause != NIL ||
                           query->hasTargetSRFs || picks_rows;
    const List *order = list_concat_copy(
        query->distinctClause, picks_rows || demand.order != nullptr ? query->sortClause : NIL);
    Bitmapset *needed = nullptr;
    for (TargetEntry *column : pg::each<TargetEntry>(query->targetList)) {
        if (column->resjunk
                ? expression_returns_set(pg::as_node(column->expr)) || is_named_in(order, column)
                : needs_all || bms_is_member(column->resno, demand.outputs) ||
                      is_named_in(order, column))
            needed = bms_add_member(needed, column->resno);
    }
    return needed;
}

// Such a query is run as it is, and all of its columns are facts.
Selection plain_rows(Sql &sql, const Query *query) {
    Query *holder =
        pg::select_from(pg::list_of({pg::subquery_entry(pg::copy_of(query), "subquery")}));
    const Table table = read_table(sql.context, holder, 1,
                                   table_columns(rt_fetch(1, holder->rtable), kOwnTable), {});
    return {table.bag, table.values};
}

// Grouping has taken those that stand around an aggregate.
void check_no_expected(const Sql &sql, const Selection &rows) {
    pg::at_own_level(pg::list_of({rows.outputs, rows.bag.conditions}), [&](const Node *node) {
        if (inside_expected(sql.context, node) != nullptr)
            sql.refuse("expected() of this value",
                       "It takes a count() or a sum() of numbers, and nothing around that.", node);
    });
}

// A union has no place for an output that is not wanted.
Selection with_sets_expanded(const Sql &sql, Selection rows) {
    for (Node *output : pg::each<Node>(std::exchange(rows.outputs, NIL)))
        rows.outputs =
            lappend(rows.outputs, output != nullptr ? output : makeBoolConst(false, true));
    return sql.union_all(pg::list_of({&rows}));
}

// From FROM to the select list. The rows have an output for each entry of the target list.
Selection translate_rows(Sql &sql, Query *query, const Demand &demand) {
    From from(sql, query);
    const Bitmapset *needed = needed_entries(query, demand);
    const Bitmapset *read = bms_union(needed, read_by_windows(query, needed));
    Selection rows = {};
    for (const TargetEntry *column : pg::each<TargetEntry>(query->targetList))
        rows.outputs =
            lappend(rows.outputs, bms_is_member(column->resno, read) ? column->expr : nullptr);

    List *order_below = NIL;
    rows.bag = from.translate(
        symbols_in(pg::list_of({rows.outputs, group_keys(query), query->havingQual})),
        inherits_order(query, demand.order != nullptr) ? &order_below : nullptr);
    const List *inherited = inherit_order(query, rows.outputs, order_below);
    check_one_instant(sql, query, rows);
    rows = group(sql, query, rows);

    rows.outputs = replace_subqueries(sql, rows.bag, rows.outputs);
    check_no_expected(sql, rows);
    if (query->hasWindowFuncs)
        rows = with_windows(sql, query, rows, needed, inherited);
    return expression_returns_set(pg::as_node(rows.outputs)) ? with_sets_expanded(sql, rows) : rows;
}

Selection translate_clauses(Sql &sql, Query *query, const Demand &demand) {
    check_clauses(sql, query);
    Selection rows = query->setOperations != nullptr ? translate_set_operations(sql, query, demand)
                                                     : translate_rows(sql, query, demand);
    const auto without_junk = [&](const Selection &all) {
        return Selection{all.bag, list_truncate(list_copy(all.outputs),
                                                ExecCleanTargetListLength(query->targetList))};
    };
    if (query->hasDistinctOn)
        rows = distinct_on(sql, query, rows);
    else if (query->distinctClause != NIL && (demand.duplicates_count || has_limit(query)))
        rows = sql.distinct(without_junk(rows));
    if (has_limit(query))
        rows = limited(sql, query, rows);
    if (demand.order != nullptr)
        *demand.order = sort_keys(query->sortClause, query, rows.outputs);
    return without_junk(rows);
}

// Whether the rows of a query come from a window, a LIMIT or the like over rows with a role.
bool compares_rows(Context &context, const Query *query, const WithScope *outer) {
    check_stack_depth();
    if (read_query(context, query, {}, outer).is_plain())
        return false;
    const WithScope scope = {query->cteList, outer};
    for (const RangeTblEntry *entry : pg::each<RangeTblEntry>(query->rtable)) {
        const Subquery below = subquery_of(context, entry, &scope);
        if (below.query != nullptr && compares_rows(context, below.query, below.scope))
            return true;
    }
    const auto *set = reinterpret_cast<const SetOperationStmt *>(query->setOperations);
    return query->hasWindowFuncs || query->hasDistinctOn || query->limitCount != nullptr ||
           query->limitOffset != nullptr || query->groupingSets != NIL ||
           (set != nullptr && set->all && set->op != SETOP_UNION);
}

// int4range(at, lead(at) OVER ...) AS t is surely meant as the rows' time, and would be a fact.
void check_unbuilt_roles(const Sql &sql, const Query *query, const RoleColumns &unbuilt) {
    if ((unbuilt.time != 0 || unbuilt.lineage != 0) && compares_rows(sql.context, query, nullptr))
        sql.refuse(
            psprintf("building a %s in a subquery that has a window function, LIMIT or the like",
                     unbuilt.time != 0 ? "time" : "lineage"),
            "To turn a log into a history, use tp_states. To run the subquery on the stored rows "
            "as they are, put it in an ordinary view. For a fact, give the column another name.",
            expression_at(query->targetList, Max(unbuilt.time, unbuilt.lineage)));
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
        check_unbuilt_roles(sql, written, reading.unbuilt);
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
