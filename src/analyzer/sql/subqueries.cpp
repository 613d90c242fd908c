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

// CASE WHEN test THEN a ELSE b END
Node *either(const Node *test, Node *a, Node *b) {
    CaseWhen *when = makeNode(CaseWhen);
    when->expr = pg::as_expr(pg::copy_of(test));
    when->result = pg::as_expr(a);
    when->location = -1;
    CaseExpr *choice = makeNode(CaseExpr);
    choice->casetype = exprType(a);
    choice->args = pg::list_of({when});
    choice->defresult = pg::as_expr(b);
    choice->location = -1;
    return pg::as_node(choice);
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

    // `rows` as a bag that does not read the outer row, and the conditions that do.
    bool is_separable;
    Bag inner;
    List *correlation;
};

class Subqueries {
  public:
    Subqueries(Sql &sql, Bag &bag, Bitmapset *&wanted) : sql_(sql), bag_(bag), wanted_(wanted) {}

    Node *replace(const Node *expression) {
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
            return filter_on_value(condition);

        Search found = search(castNode(SubLink, inside));
        found.negated ^= negated;
        if (!found.is_separable)
            bag_.filter(value_of(found));
        else if (!found.negated || found.test == nullptr)
            join(found.negated ? Operation::AntiJoin : Operation::SemiJoin, found);
        else
            exclude(found);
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
        return is_subquery(sql_, condition) && link->subLinkType == ANY_SUBLINK ? exists(search(link)) : replace(condition);
    }

    // The outer row must keep what the condition reads until it has been checked.
    void filter_on_value(const Node *condition) {
        wanted_ = bms_union(wanted_, symbols_in(condition));
        bag_.filter(replace_in_condition(condition));
    }

    Search search(const SubLink *link) {
        wanted_ = bms_union(wanted_, symbols_in(link));
        Node *test = replace(link->testexpr);
        const Rows rows = translate_select(sql_, castNode(Query, link->subselect),
                                           test == nullptr ? nullptr : all_outputs());
        Search found = {rows.bag,
                        with_outputs(test, rows.outputs),
                        link->subLinkType == ALL_SUBLINK,
                        false,
                        rows.bag,
                        NIL};
        if (found.negated)
            found.test = negate_clause(found.test);
        found.test = rows.bag.expanded(found.test);

        const Bitmapset *outer = bag_.defined();
        found.is_separable = !bms_overlap(rows.bag.read_by_tables(), outer);
        found.inner.conditions = NIL;
        for (Node *condition :
             pg::each<Node>(reinterpret_cast<List *>(rows.bag.expanded(rows.bag.conditions)))) {
            if (bms_overlap(symbols_in(condition), outer))
                found.correlation = lappend(found.correlation, condition);
            else
                found.inner.filter(condition);
        }
        // What is defined in terms of the outer row has been expanded wherever it is read.
        found.inner.definitions = NIL;
        for (const Definition *definition : pg::each<Definition>(rows.bag.definitions)) {
            if (!bms_overlap(symbols_in(rows.bag.expanded(definition->value)), outer))
                found.inner.definitions =
                    lappend(found.inner.definitions, const_cast<Definition *>(definition));
        }
        return found;
    }

    void join(Operation operation, const Search &found) {
        bag_ = sweep_join(sql_, operation, bag_, found.inner, list_concat_copy(found.correlation, conjuncts_of(found.test)), wanted_);
    }

    // Which argument of an equality reads only the subquery, while the other does not; or -1.
    int inner_argument(const Search &found, const Node *test) const {
        for (const int n : {0, 1}) {
            if (!is_grouping_equality(test, n))
                continue;
            const List *arguments = reinterpret_cast<const OpExpr *>(test)->args;
            if (!bms_overlap(symbols_in(list_nth(arguments, n)), bag_.defined()) &&
                !bms_overlap(symbols_in(list_nth(arguments, 1 - n)), found.inner.defined()))
                return n;
        }
        return -1;
    }

    // The searches for a row that makes `x = y` NULL: one with y NULL, and any at all if x is. The
    // test `x = y IS NULL` would be no key for a sweep.
    List *searches_for_null(const Search &found, int n) {
        const auto *x = pg::nth<Node>(castNode(OpExpr, found.test)->args, 1 - n);
        const auto *y = pg::nth<Node>(castNode(OpExpr, found.test)->args, n);
        List *searches = NIL;
        if (!found.inner.is_never_null(y)) {
            Search *search = pg::allocated(found);
            search->test = nullptr;
            search->rows.filter(pg::null_test(y, IS_NULL));
            search->inner.filter(pg::null_test(y, IS_NULL));
            searches = lappend(searches, search);
        }
        if (!bag_.is_never_null(x)) {
            Search *search = pg::allocated(found);
            Node *always = search->inner.add(sql_, "true", makeBoolConst(true, false));
            search->rows.define(always, "true", makeBoolConst(true, false));
            search->test = pg::as_node(pg::comparison(BooleanEqualOperator, pg::null_test(x, IS_NULL), always));
            searches = lappend(searches, search);
        }
        return searches;
    }

    // NOT IN.
    void exclude(Search found) {
        const int n = inner_argument(found, found.test);
        if (n < 0)
            found.test = is_not_false(found.test);
        for (const Search *search : pg::each<Search>(n < 0 ? NIL : searches_for_null(found, n)))
            join(Operation::AntiJoin, *search);
        join(Operation::AntiJoin, found);
    }

    Node *keep(Node *symbol) {
        wanted_ = bms_union(wanted_, symbols_in(symbol));
        return symbol;
    }

    // The greatest of a truth value over some rows, or NULL if there are none.
    Node *greatest(const Bag &rows, Node *truth) {
        const Rows aggregated = rows_of(sql_, any_is_true(sql_, rows, truth));
        bag_.join(aggregated.bag);
        return keep(pg::nth<Node>(aggregated.outputs, 0));
    }

    // If all that ties the subquery to the outer row is equalities, its distinct values can be
    // joined once for all rows. Gives nullptr otherwise.
    Node *has_equal_row(const Search &found) {
        const List *equalities = list_concat_copy(found.correlation, conjuncts_of(found.test));
        List *keys = NIL;
        for (const Node *equality : pg::each<Node>(equalities)) {
            const int n = found.is_separable ? inner_argument(found, equality) : -1;
            if (n < 0)
                return nullptr;
            keys = lappend(keys, list_nth(reinterpret_cast<const OpExpr *>(equality)->args, n));
        }
        if (keys == NIL)
            return nullptr;

        Rows values = rows_of(sql_, distinct(sql_, found.inner, keys));
        List *conditions = pg::copy_of(equalities);
        for (int i = 0; i < list_length(keys); i++) {
            auto *equality = pg::nth<OpExpr>(conditions, i);
            lfirst(list_nth_cell(equality->args, inner_argument(found, pg::as_node(equality)))) =
                list_nth(values.outputs, i);
        }
        const Node *hit = keep(values.bag.add(sql_, "found", makeBoolConst(true, false)));
        bag_ = sweep_join(sql_, Operation::LeftJoin, bag_, values.bag, conditions, wanted_);
        return pg::null_test(hit, IS_NOT_NULL);
    }

    Node *value_of(const Search &found) {
        Node *value = found.test == nullptr ? exists(found) : any(found);
        return found.negated ? pg::as_node(make_notclause(pg::as_expr(value))) : value;
    }

    // Whether a row makes the test true.
    Node *exists(const Search &found) {
        if (Node *hit = has_equal_row(found))
            return hit;
        Bag matches = found.rows;
        if (found.test != nullptr)
            matches.filter(found.test);
        return pg::null_test(greatest(matches, makeBoolConst(true, false)), IS_NOT_NULL);
    }

    Node *any(const Search &found) {
        Node *yes = makeBoolConst(true, false);
        Node *no = makeBoolConst(false, false);
        Node *unknown = makeBoolConst(false, true);
        if (const int n = found.is_separable ? inner_argument(found, found.test) : -1; n >= 0) {
            Node *otherwise = no;
            for (const Search *search : pg::each<Search>(searches_for_null(found, n)))
                otherwise = either(exists(*search), unknown, otherwise);
            return either(exists(found), yes, otherwise);
        }

        Bag candidates = found.rows;
        candidates.filter(is_not_false(found.test));
        const Node *best = greatest(candidates, pg::null_test(found.test, IS_NOT_NULL));
        return either(best, yes, either(pg::null_test(best, IS_NULL), no, unknown));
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
        Rows rows = translate_select(sql_, query, all_outputs());
        List *values = NIL;
        for (Node *output : pg::each<Node>(rows.outputs))
            values = lappend(values, keep(rows.bag.add(sql_, "subquery", output)));
        bag_.join(query->havingQual != nullptr ? padded(sql_, rows.bag, symbols_in(values))
                                               : rows.bag);
        return test != nullptr ? with_outputs(test, values) : pg::nth<Node>(values, 0);
    }

    Sql &sql_;
    Bag &bag_;
    Bitmapset *&wanted_;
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

Node *replace_subqueries(Sql &sql, Bag &bag, const void *expression, Bitmapset *&wanted) {
    wanted = bms_union(wanted, symbols_in(expression));
    return Subqueries(sql, bag, wanted).replace(pg::as_node(expression));
}

void filter_by_subqueries(Sql &sql, Bag &bag, const List *conditions, const Bitmapset *wanted) {
    for (int i = 0; i < list_length(conditions); i++) {
        Bitmapset *still_wanted = bms_union(wanted, symbols_in(list_copy_tail(conditions, i + 1)));
        Subqueries(sql, bag, still_wanted).filter(pg::nth<Node>(conditions, i));
    }
}

}  // namespace tpset::analyzer
