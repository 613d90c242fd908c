#include "analyzer/sql/first_rows.h"

#include "algebra/casts.h"
#include "algebra/target_list.h"
#include "analyzer/sql/order.h"
#include "analyzer/sql/subqueries.h"
#include "pg/expressions.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"
}

namespace tpset::analyzer {
namespace {

using executor::WindowArgument;

// nullptr if the clause is missing, or says the same as if it were.
Node *count_of(Node *clause, bool is_offset) {
    Node *count = eval_const_expressions(nullptr, clause);
    if (count == nullptr || !IsA(count, Const))
        return clause;
    const Const *constant = castNode(Const, count);
    return constant->constisnull || (is_offset && DatumGetInt64(constant->constvalue) == 0)
               ? nullptr
               : clause;
}

WindowFunc *make_rank(Oid function) {
    WindowFunc *call = makeNode(WindowFunc);
    call->winfnoid = function;
    call->wintype = INT8OID;
    call->location = -1;
    return call;
}

// The rows, with these ranks as their last outputs.
Selection ranked(Sql &sql, const Query *query, const Selection &rows, List *partition, List *order,
                 List *ranks) {
    WindowCalls window = {partition, order, NIL, nullptr, ranks};
    const bool parts_peers = pg::nth<WindowFunc>(ranks, 0)->winfnoid == F_ROW_NUMBER;
    for (int i = 0; parts_peers && i < ExecCleanTargetListLength(query->targetList); i++)
        window.ties = lappend(window.ties, default_sort_key(pg::nth<Node>(rows.outputs, i)));
    return make_window(sql.algebra(), sql.time_type,
                       {rows.bag, list_concat_copy(rows.outputs, ranks)}, pg::list_of({&window}));
}

Node *call(Oid function, Oid type, const Node *a, const Node *b) {
    return pg::function_call(function, type, {a, b});
}

// A count as it is. If it is negative, (SELECT 0 LIMIT count) raises the server's error.
Node *checked(Node *count, Node *Query::*clause) {
    Query *query = pg::select_from(NIL);
    add_column(query->targetList, literal("0", INT8OID), "zero");
    query->*clause = pg::copy_of(count);
    SubLink *failure = makeNode(SubLink);
    failure->subLinkType = EXPR_SUBLINK;
    failure->subselect = pg::as_node(query);
    failure->location = -1;
    return pg::either(call(F_INT8LT, BOOLOID, count, literal("0", INT8OID)), pg::as_node(failure),
                      count);
}

// For counts that change with time or with the world, the ranks are listed and then compared.
void compare_ranks(Sql &sql, Bag &bag, Node *first_rank, Node *last_rank, Node *offset,
                   Node *limit) {
    const auto value = [&](Node *count, Node *Query::*clause) {
        if (count == nullptr)
            return literal(nullptr, INT8OID);
        count = pg::nth<Node>(replace_subqueries(sql, bag, pg::list_of({count})), 0);
        return checked(sql.algebra().define(bag, "count", count), clause);
    };
    Node *skipped = pg::coalesce(value(offset, &Query::limitOffset), literal("0", INT8OID));
    Node *taken =
        pg::coalesce(value(limit, &Query::limitCount), literal("9223372036854775807", INT8OID));
    bag.filter(call(F_INT8GT, BOOLOID, first_rank, skipped));
    bag.filter(call(F_INT8LE, BOOLOID, call(F_INT8MI, INT8OID, last_rank, skipped), taken));
    if (first_rank != last_rank)
        bag.filter(call(F_INT8GT, BOOLOID, taken, literal("0", INT8OID)));
}

}  // namespace

bool has_limit(const Query *query) {
    return count_of(query->limitCount, false) != nullptr ||
           count_of(query->limitOffset, true) != nullptr;
}

Selection distinct_on(Sql &sql, const Query *query, const Selection &rows) {
    const List *rest = list_difference(query->sortClause, query->distinctClause);
    Selection first =
        ranked(sql, query, rows, sort_keys(query->distinctClause, query, rows.outputs),
               sort_keys(rest, query, rows.outputs), pg::list_of({make_rank(F_ROW_NUMBER)}));
    limit_rank(*first.bag.only_operator(), pg::as_node(llast(first.outputs)),
               WindowArgument::AtMost, literal("1", INT8OID));
    return {first.bag, list_delete_last(first.outputs)};
}

// With ties, OFFSET still counts rows, and may part peers.
Selection limited(Sql &sql, const Query *query, const Selection &rows) {
    Node *offset = count_of(query->limitOffset, true);
    Node *limit = count_of(query->limitCount, false);
    const bool with_ties = query->limitOption == LIMIT_OPTION_WITH_TIES && limit != nullptr;
    List *ranks = NIL;
    if (offset != nullptr || !with_ties)
        ranks = lappend(ranks, make_rank(F_ROW_NUMBER));
    if (with_ties)
        ranks = lappend(ranks, make_rank(F_RANK_));

    Selection all =
        ranked(sql, query, rows, NIL, sort_keys(query->sortClause, query, rows.outputs), ranks);
    Node *first_rank = pg::nth<Node>(all.outputs, list_length(rows.outputs));
    Node *last_rank = pg::as_node(llast(all.outputs));
    if (has_subquery(sql, pg::list_of({offset, limit}))) {
        compare_ranks(sql, all.bag, first_rank, last_rank, offset, limit);
    } else {
        if (offset != nullptr)
            limit_rank(*all.bag.only_operator(), first_rank, WindowArgument::Offset, offset);
        if (limit != nullptr)
            limit_rank(*all.bag.only_operator(), last_rank, WindowArgument::Limit, limit);
    }
    return {all.bag, list_truncate(all.outputs, list_length(rows.outputs))};
}

}  // namespace tpset::analyzer
