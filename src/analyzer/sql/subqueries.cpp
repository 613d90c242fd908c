#include "analyzer/sql/subqueries.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "algebra/window.h"
#include "analyzer/sql/select.h"

extern "C" {
#include "optimizer/optimizer.h"
#include "optimizer/tlist.h"
#include "utils/array.h"
#include "utils/fmgroids.h"
}

namespace tpset::analyzer {
namespace {

bool is_subquery(const Sql &sql, const Node *node) {
    return IsA(node, SubLink) &&
           !read_query(sql.context, castNode(Query, castNode(SubLink, node)->subselect)).is_plain();
}

bool is_quantifier(const SubLink *link) {
    return link->subLinkType == EXISTS_SUBLINK || link->subLinkType == ANY_SUBLINK ||
           link->subLinkType == ALL_SUBLINK;
}

// A link's test, with the subquery's outputs in their places.
Node *with_outputs(const Node *test, const List *outputs) {
    return pg::mutated(test, [&](Node *node, int /*depth*/) -> Node * {
        if (IsA(node, Param) && castNode(Param, node)->paramkind == PARAM_SUBLINK)
            return pg::copy_of(pg::nth<Node>(outputs, castNode(Param, node)->paramid - 1));
        return IsA(node, SubLink) ? node : nullptr;
    });
}

bool is_one_group(const Query *query) {
    return query->hasAggs && query->groupClause == NIL && query->groupingSets == NIL &&
           !query->hasTargetSRFs;
}

bool is_limited_to_one(const Query *query) {
    const Node *count = eval_const_expressions(nullptr, query->limitCount);
    return query->limitOption != LIMIT_OPTION_WITH_TIES && equal(count, literal("1", INT8OID));
}

// EXISTS, ANY or ALL as "is there a row that passes the test?", perhaps negated.
struct Search {
    Bag rows;
    Node *test;  // nullptr for EXISTS
    bool negated;
};

class Subqueries {
  public:
    Subqueries(Sql &sql, Bag &bag) : sql_(sql), bag_(bag) {}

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
        if (!is_subquery(sql_, inside) || !is_quantifier(castNode(SubLink, inside))) {
            const Node *replaced = replace_in_condition(condition);
            return bag_.filter(replaced);
        }

        // A test that is NULL for some row keeps NOT IN from being true.
        const Search found = search(castNode(SubLink, inside));
        const bool is_anti = found.negated != negated;
        Node *test = is_anti && found.test != nullptr ? pg::boolean_test(found.test, IS_NOT_FALSE)
                                                      : found.test;
        bag_ = sql_.join(is_anti ? Operation::AntiJoin : Operation::SemiJoin, bag_, found.rows,
                         conjuncts_of(test));
    }

  private:
    // Under nothing but AND and OR, a condition's NULL is as good as false.
    Node *replace_in_condition(const Node *condition) {
        if (is_andclause(condition) || is_orclause(condition)) {
            BoolExpr *junction = pg::allocated(*castNode(BoolExpr, condition));
            for (const Node *argument : pg::each<Node>(std::exchange(junction->args, NIL)))
                junction->args = lappend(junction->args, replace_in_condition(argument));
            return pg::as_node(junction);
        }
        const auto *link = reinterpret_cast<const SubLink *>(condition);
        if (!is_subquery(sql_, condition) || link->subLinkType != ANY_SUBLINK)
            return replace(condition);
        const Search found = search(link);
        return exists(found.rows, found.test);
    }

    Search search(const SubLink *link) {
        const Query *query = castNode(Query, link->subselect);
        const Node *test = replace(link->testexpr);
        const Selection rows = translate_select(
            sql_, query,
            {test == nullptr ? nullptr : all_outputs(), query->setOperations != nullptr});
        Node *own = rows.bag.expanded(with_outputs(test, rows.outputs));
        const bool is_all = link->subLinkType == ALL_SUBLINK;
        return {rows.bag, is_all ? negate_clause(own) : own, is_all};
    }

    // The greatest of a truth value over the rows that pass a test, or NULL if there are none.
    Node *greatest(const Bag &rows, Node *test, Node *truth) {
        Bag passing = copy_tree(rows);
        passing.conditions = list_concat_copy(passing.conditions, conjuncts_of(test));
        const Selection aggregated = sql_.any_is_true(passing, truth);
        bag_.join(aggregated.bag);
        return pg::nth<Node>(aggregated.outputs, 0);
    }

    // Whether a row makes the test true.
    Node *exists(const Bag &rows, Node *test) {
        return pg::null_test(greatest(rows, test, makeBoolConst(true, false)), IS_NOT_NULL);
    }

    Node *value_of(const Search &found) {
        Node *value = found.test == nullptr ? exists(found.rows, nullptr) : any(found);
        return found.negated ? pg::as_node(make_notclause(pg::as_expr(value))) : value;
    }

    Node *any(const Search &found) {
        Node *yes = makeBoolConst(true, false);
        Node *no = makeBoolConst(false, false);
        Node *unknown = makeBoolConst(false, true);

        // x IN (y) is NULL, unless it is true, if there is a row with y NULL, or any at all and x
        // is.
        const Equality *equality = as_equality(found.test);
        const Bitmapset *own = found.rows.defined();
        if (equality != nullptr && equality->strict && !reads_any(equality->sides[0], own)) {
            Bag rows = found.rows;
            const bool has_nulls = !is_never_null(rows, equality->sides[1]);
            make_cheap_to_copy(sql_.algebra(), rows, found.test, sql_.time_type);
            Node *otherwise = no;
            if (has_nulls)
                otherwise = pg::either(exists(rows, pg::null_test(equality->sides[1], IS_NULL)),
                                       unknown, otherwise);
            if (!is_never_null(bag_, equality->sides[0]))
                otherwise = pg::either(
                    exists(rows,
                           make_equality(pg::null_test(equality->sides[0], IS_NULL), yes, true)),
                    unknown, otherwise);
            return pg::either(exists(rows, found.test), yes, otherwise);
        }

        const Node *best = greatest(found.rows, pg::boolean_test(found.test, IS_NOT_FALSE),
                                    pg::null_test(found.test, IS_NOT_NULL));
        return pg::either(best, yes, pg::either(pg::null_test(best, IS_NULL), no, unknown));
    }

    Node *scalar(const SubLink *link) {
        const Query *query = castNode(Query, link->subselect);
        if (link->subLinkType == ARRAY_SUBLINK)
            return array_of(link);
        const Node *test = replace(link->testexpr);
        Selection rows = translate_select(sql_, query, {all_outputs()});
        List *values = NIL;
        if (is_one_group(query) || is_limited_to_one(query)) {
            for (const Node *output : pg::each<Node>(rows.outputs))
                values = lappend(values, sql_.algebra().define(rows.bag, "subquery", output));
            const bool has_a_row = query->havingQual == nullptr && query->limitCount == nullptr &&
                                   query->limitOffset == nullptr;
            bag_.join(has_a_row ? rows.bag : sql_.padded(rows.bag));
        } else {
            values = only_row(rows);
        }
        return test != nullptr ? with_outputs(test, values) : pg::nth<Node>(values, 0);
    }

    // The aggregate has one row in every world, so a second row fails only where a value is read.
    List *only_row(const Selection &rows) {
        const Extension &extension = sql_.context.extension();
        const Oid check = extension.function("tp_one_row", {INT8OID});
        Operator *total = sql_.operate(kTotal, pg::list_of({make_input(rows.bag, NIL)}));
        const Node *is_single = pg::function_call(
            check, BOOLOID,
            {add_aggregate(*total, "count", make_aggregate(F_COUNT_, INT8OID, nullptr))});
        List *values = NIL;
        for (Node *output : pg::each<Node>(rows.outputs)) {
            const Node *least =
                add_aggregate(*total, "subquery",
                              make_aggregate(F_MIN_TEXT, TEXTOID, spelling_of(extension, output)));
            values = lappend(values, pg::either(is_single, spelt(extension, least, output),
                                                pg::null_like(output)));
        }
        bag_.join(bag_of(total));
        return values;
    }

    // The values themselves decide where the subquery's order leaves a choice.
    Node *array_of(const SubLink *link) {
        List *order = NIL;
        const Selection rows = translate_select(sql_, castNode(Query, link->subselect),
                                                {all_outputs(), true, {}, &order});
        Node *value = pg::nth<Node>(rows.outputs, 0);
        const Oid type = exprType(pg::as_node(link));
        Aggref *call = make_aggregate(
            type == exprType(value) ? F_ARRAY_AGG_ANYARRAY : F_ARRAY_AGG_ANYNONARRAY, type, value);
        order = lappend(
            order, default_sort_key(
                       is_sortable(value) ? value : spelling_of(sql_.context.extension(), value)));
        for (const SortKey *key : pg::each<SortKey>(order)) {
            if (tlist_member(pg::as_expr(key->value), call->args) == nullptr)
                call->args =
                    lappend(call->args,
                            makeTargetEntry(pg::as_expr(key->value),
                                            static_cast<AttrNumber>(list_length(call->args) + 1),
                                            nullptr, true));
            TargetEntry *argument = tlist_member(pg::as_expr(key->value), call->args);
            SortGroupClause *clause = makeNode(SortGroupClause);
            clause->tleSortGroupRef = assignSortGroupRef(argument, call->args);
            clause->sortop = key->less;
            clause->eqop = key->equal;
            clause->nulls_first = key->nulls_first;
            call->aggorder = list_append_unique(call->aggorder, clause);
        }
        Operator *total = sql_.operate(kTotal, pg::list_of({make_input(rows.bag, NIL)}));
        Node *array = add_aggregate(*total, "array", call);
        bag_.join(bag_of(total));
        Const *empty =
            makeConst(type, -1, exprCollation(array), -1,
                      PointerGetDatum(construct_empty_array(get_element_type(type))), false, false);
        return pg::coalesce(array, pg::as_node(empty));
    }

    Node *add_aggregate(Operator &total, const char *name, const Aggref *call) const {
        return add_column(sql_.algebra(), total, name, pg::as_node(call), pg::as_node(call));
    }

    Sql &sql_;
    Bag &bag_;
};

}  // namespace

bool has_subquery(const Sql &sql, const void *expression) {
    bool found = false;
    pg::at_own_level(expression,
                     [&](const Node *node) { found = found || is_subquery(sql, node); });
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
    return Subqueries(sql, bag).replace(expressions);
}

void filter(Sql &sql, Bag &bag, const List *conditions) {
    const auto [plain, with_subqueries] = split_conditions(sql, conditions);
    bag.conditions = list_concat_copy(bag.conditions, plain);
    for (Node *condition : pg::each<Node>(with_subqueries))
        Subqueries(sql, bag).filter(condition);
}

}  // namespace tpset::analyzer
