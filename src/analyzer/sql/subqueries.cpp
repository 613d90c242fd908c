#include "analyzer/sql/subqueries.h"

#include "analyzer/casts.h"
#include "analyzer/sql/grouping.h"
#include "analyzer/sql/joins.h"
#include "analyzer/sql/select.h"
#include "analyzer/sql/tables.h"

extern "C" {
#include "catalog/pg_operator.h"
#include "optimizer/optimizer.h"
}

namespace tpset::analyzer {
namespace {

bool is_subquery(const Sql &sql, const Node *node) {
    return IsA(node, SubLink) &&
           !is_plain(sql.context,
                     castNode(Query, reinterpret_cast<const SubLink *>(node)->subselect));
}

bool is_quantifier(const SubLink *link) {
    return link->subLinkType == EXISTS_SUBLINK || link->subLinkType == ANY_SUBLINK ||
           link->subLinkType == ALL_SUBLINK;
}

Node *is_not_false(const Node *value) {
    BooleanTest *test = makeNode(BooleanTest);
    test->arg = pg::as_expr(pg::copy_of(value));
    test->booltesttype = IS_NOT_FALSE;
    test->location = -1;
    return pg::as_node(test);
}

// A link's test, with the subquery's outputs in their places.
Node *with_outputs(const Node *test, const List *outputs) {
    return pg::mutated(test, [&](Node *node, int /*depth*/) -> Node * {
        if (IsA(node, Param) && castNode(Param, node)->paramkind == PARAM_SUBLINK)
            return pg::copy_of(pg::nth<Node>(outputs, castNode(Param, node)->paramid - 1));
        return IsA(node, SubLink) ? node : nullptr;
    });
}

// EXISTS, ANY or ALL as "is there a row that passes the test?", perhaps negated.
struct Search {
    Bag rows;
    Node *test;  // nullptr for EXISTS
    bool negated;

    Bag matches() const {
        Bag bag = rows;
        bag.conditions = list_concat_copy(bag.conditions, conjuncts_of(test));
        return bag;
    }
};

class Subqueries {
  public:
    Subqueries(Sql &sql, Outer &outer) : sql_(sql), outer_(outer) {}

    template <typename T>
    T *replace(const T *expression) {
        return pg::mutated(expression, [&](Node *node, int /*depth*/) {
            if (!is_subquery(sql_, node))
                return IsA(node, Query) ? node : nullptr;
            const SubLink *link = castNode(SubLink, node);
            return is_quantifier(link) ? value_of(search(link)) : scalar(link);
        });
    }

    void filter(Node *condition) {
        Node *inside = condition;
        bool negated = false;
        for (; is_notclause(inside); negated = !negated)
            inside = pg::as_node(get_notclausearg(inside));
        if (!is_subquery(sql_, inside) || !is_quantifier(castNode(SubLink, inside)))
            return outer_.bag.filter(replace_in_condition(outer_.keep(condition)));

        // Whatever the test reads must outlast the joins, but not the last.
        const Bitmapset *wanted = outer_.wanted;
        Search found = search(castNode(SubLink, outer_.keep(inside)));
        found.negated ^= negated;
        const Correlation correlation(found.rows, outer_.bag);
        if (!correlation.is_separable)
            return outer_.bag.filter(found.negated ? value_of(found) : exists(found));

        if (found.negated && found.test != nullptr) {
            const int n = correlation.inner_argument(found.test);
            if (n < 0)
                found.test = is_not_false(found.test);
            for (const Search *null : pg::each<Search>(n < 0 ? NIL : searches_for_null(found, n)))
                join(Operation::AntiJoin, *null, outer_.wanted);
        }
        join(found.negated ? Operation::AntiJoin : Operation::SemiJoin, found, wanted);
    }

  private:
    // Under nothing but AND and OR, a condition's NULL is as good as false.
    Node *replace_in_condition(const Node *condition) {
        if (is_andclause(condition) || is_orclause(condition)) {
            BoolExpr *junction = pg::allocated(*reinterpret_cast<const BoolExpr *>(condition));
            for (const Node *argument : pg::each<Node>(std::exchange(junction->args, NIL)))
                junction->args = lappend(junction->args, replace_in_condition(argument));
            return pg::as_node(junction);
        }
        const auto *link = reinterpret_cast<const SubLink *>(condition);
        return is_subquery(sql_, condition) && link->subLinkType == ANY_SUBLINK
                   ? exists(search(link))
                   : replace(condition);
    }

    Search search(const SubLink *link) {
        const Query *query = castNode(Query, link->subselect);
        const Node *test = replace(link->testexpr);
        const Rows rows = translate_select(
            sql_, query,
            {test == nullptr ? nullptr : all_outputs(), query->setOperations != nullptr});
        Node *own = rows.bag.expanded(with_outputs(test, rows.outputs));
        const bool is_all = link->subLinkType == ALL_SUBLINK;
        return {rows.bag, is_all ? negate_clause(own) : own, is_all};
    }

    void join(Operation operation, const Search &found, const Bitmapset *wanted) {
        const Correlation correlation(found.matches(), outer_.bag);
        outer_.bag = sweep_join(sql_, operation, outer_.bag, correlation.inner,
                                correlation.conditions, wanted);
    }

    // The searches for a row that makes `x = y` NULL: one with y NULL, and any at all if x is.
    // Unlike `x = y IS NULL`, each is a filter or an equality.
    List *searches_for_null(const Search &found, int n) {
        const auto *x = pg::nth<Node>(castNode(OpExpr, found.test)->args, 1 - n);
        const auto *y = pg::nth<Node>(castNode(OpExpr, found.test)->args, n);
        List *searches = NIL;
        if (!found.rows.is_never_null(y))
            searches = lappend(searches,
                               pg::allocated(Search{found.rows, pg::null_test(y, IS_NULL), false}));
        if (!outer_.bag.is_never_null(x)) {
            Expr *test = pg::comparison(BooleanEqualOperator, pg::null_test(x, IS_NULL),
                                        makeBoolConst(true, false));
            searches =
                lappend(searches, pg::allocated(Search{found.rows, pg::as_node(test), false}));
        }
        return searches;
    }

    // The greatest of a truth value over some rows, or NULL if there are none.
    Node *greatest(const Bag &rows, Node *truth) {
        const Rows aggregated = rows_of(sql_, any_is_true(sql_, rows, truth));
        outer_.bag.join(aggregated.bag);
        return outer_.keep(pg::nth<Node>(aggregated.outputs, 0));
    }

    Node *value_of(const Search &found) {
        Node *value = found.test == nullptr ? exists(found) : any(found);
        return found.negated ? pg::as_node(make_notclause(pg::as_expr(value))) : value;
    }

    // Whether a row makes the test true.
    Node *exists(const Search &found) {
        const Correlation correlation(found.matches(), outer_.bag);
        const List *keys = correlation.keys();
        if (keys == NIL)
            return pg::null_test(greatest(found.matches(), makeBoolConst(true, false)),
                                 IS_NOT_NULL);

        Rows values = rows_of(sql_, distinct(sql_, correlation.inner, keys));
        const Node *hit = outer_.keep(values.bag.add(sql_, "found", makeBoolConst(true, false)));
        outer_.bag = sweep_join(sql_, Operation::LeftJoin, outer_.bag, values.bag,
                                correlation.conditions_on(relabelled_like(values.outputs, keys)),
                                outer_.wanted);
        return pg::null_test(hit, IS_NOT_NULL);
    }

    Node *any(const Search &found) {
        Node *yes = makeBoolConst(true, false);
        Node *no = makeBoolConst(false, false);
        Node *unknown = makeBoolConst(false, true);
        if (const int n = Correlation(found.rows, outer_.bag).inner_argument(found.test); n >= 0) {
            Node *otherwise = no;
            for (const Search *null : pg::each<Search>(searches_for_null(found, n)))
                otherwise = pg::either(exists(*null), unknown, otherwise);
            return pg::either(exists(found), yes, otherwise);
        }

        Bag candidates = found.rows;
        candidates.filter(is_not_false(found.test));
        const Node *best = greatest(candidates, pg::null_test(found.test, IS_NOT_NULL));
        return pg::either(best, yes, pg::either(pg::null_test(best, IS_NULL), no, unknown));
    }

    Node *scalar(const SubLink *link) {
        const Query *query = castNode(Query, link->subselect);
        if (link->subLinkType == ARRAY_SUBLINK)
            sql_.refuse("ARRAY of a subquery", "Use a subquery with array_agg().", link);
        if (!query->hasAggs || query->groupClause != NIL || query->hasTargetSRFs)
            sql_.refuse("a scalar subquery that may return several rows",
                        "Give it an aggregate such as max(), and no GROUP BY; or write a join.",
                        link);

        const Node *test = replace(link->testexpr);
        Rows rows = translate_select(sql_, query, {all_outputs(), true, &outer_});
        List *values = NIL;
        for (Node *output : pg::each<Node>(rows.outputs))
            values = lappend(values, outer_.keep(rows.bag.add(sql_, "subquery", output)));
        outer_.bag.join(query->havingQual != nullptr ? padded(sql_, rows.bag, symbols_in(values))
                                                     : rows.bag);
        return test != nullptr ? with_outputs(test, values) : pg::nth<Node>(values, 0);
    }

    Sql &sql_;
    Outer &outer_;
};

}  // namespace

bool has_subquery(const Sql &sql, const void *expression) {
    bool found = false;
    pg::mutated(pg::as_node(expression), [&](Node *node, int /*depth*/) {
        found = found || is_subquery(sql, node);
        return found || IsA(node, Query) ? node : nullptr;
    });
    return found;
}

SplitConditions split_conditions(const Sql &sql, const List *conditions) {
    SplitConditions split = {};
    for (Node *condition : pg::each<Node>(conditions)) {
        List *&place = has_subquery(sql, condition) ? split.with_subqueries : split.plain;
        place = lappend(place, condition);
    }
    return split;
}

List *replace_subqueries(Sql &sql, Bag &bag, const List *expressions) {
    Outer outer = {bag, symbols_in(expressions)};
    return Subqueries(sql, outer).replace(expressions);
}

void filter_by_subqueries(Sql &sql, Bag &bag, const List *conditions, const Bitmapset *wanted) {
    for (int i = 0; i < list_length(conditions); i++) {
        Outer outer = {bag, bms_union(wanted, symbols_in(list_copy_tail(conditions, i + 1)))};
        Subqueries(sql, outer).filter(pg::nth<Node>(conditions, i));
    }
}

}  // namespace tpset::analyzer
