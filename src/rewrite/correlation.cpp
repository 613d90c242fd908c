// A condition passes upwards through an operator that works key by key if it is an equality, whose
// inner side becomes one more key:
//
//     SELECT max(v) FROM b WHERE b.k = a.k GROUP BY g
//     SELECT m FROM (SELECT k, max(v) AS m FROM b GROUP BY g, k) x WHERE x.k = a.k
//
// Any condition passes the side of a join that every row of the result has a row of.
#include "rewrite/correlation.h"

#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "pg/expressions.h"
#include "rewrite/filters.h"

namespace tpset::rewrite {
namespace {

// Conditions over an input's bag, as conditions over the join's columns.
List *over_join(Algebra &algebra, Operator &join, Side side, const List *conditions) {
    const Input &input = join.input(side);
    const List *symbols =
        algebra.symbols.list(bms_intersect(symbols_in(conditions), input.bag.defined()));
    List *columns = NIL;
    for (Node *symbol : pg::each<Node>(symbols)) {
        Node *column = nullptr;
        for (int i = 0; i < list_length(input.facts); i++) {
            if (equal(input.bag.expanded(pg::nth<Node>(input.facts, i)), symbol))
                column = join.column(join.first_fact_of(side) + i).symbol;
        }
        column = column != nullptr ? column : add_fact(algebra, join, side, symbol);
        columns = lappend(columns, relabelled_like(pg::copy_of(column), symbol));
    }
    return substituted(conditions, symbols, columns);
}

bool lift_from_input(Algebra &algebra, Operator &op, int n, const Bitmapset *outer, List *&lifted) {
    Input &input = op.input(n);
    return !reads_any(input.bag.expanded(expressions_of(op, n)), outer) &&
           lift_from_bag(algebra, input.bag, outer, lifted);
}

bool lift_by_keys(Algebra &algebra, Operator &op, const Bitmapset *outer, List *&lifted) {
    List *conditions = NIL;
    if (!lift_from_input(algebra, op, 0, outer, conditions))
        return false;
    const Bitmapset *own = op.input(0).bag.defined();
    for (const Node *condition : pg::each<Node>(conditions)) {
        const Equality *equality = as_equality(condition);
        const int n = equality != nullptr && reads_any(equality->sides[0], outer) ? 1 : 0;
        if (equality == nullptr || !equality->groups(n) || reads_any(equality->sides[n], outer) ||
            reads_any(equality->sides[1 - n], own))
            return false;
        Node *inner = equality->sides[n];
        Node *key = relabelled_like(pg::copy_of(add_fact(algebra, op, 0, inner)), inner);
        lifted = lappend(lifted, pg::mutated(condition, [&](Node *node, int /*depth*/) {
                             return node == inner ? key : nullptr;
                         }));
    }
    return true;
}

}  // namespace

void expand_in_operators(Bag &bag) {
    for (Operator *op : pg::each<Operator>(bag.definitions != NIL ? bag.operators : NIL)) {
        const Bitmapset *open = open_symbols(*op);
        List *symbols = NIL;
        for (const Column *definition : pg::each<Column>(bag.definitions))
            symbols = bms_is_member(definition->number(), open)
                          ? lappend(symbols, definition->symbol)
                          : symbols;
        if (symbols != NIL)
            substitute(*op, symbols, bag.expanded(symbols));
    }
}

bool lift_from_bag(Algebra &algebra, Bag &bag, const Bitmapset *outer, List *&lifted) {
    check_stack_depth();
    expand_in_operators(bag);
    List *conditions = bag.expanded(std::exchange(bag.conditions, NIL));
    if (reads_any(bag.expanded(expressions_of(bag)), outer))
        return false;
    for (Operator *op : pg::each<Operator>(bag.operators)) {
        if (bms_overlap(open_symbols(*op), outer) &&
            !lift_from_operator(algebra, *op, outer, conditions))
            return false;
    }
    for (Node *condition : pg::each<Node>(conditions)) {
        List *&place = reads_any(condition, outer) ? lifted : bag.conditions;
        place = lappend(place, condition);
    }
    // What is defined in terms of the outer row has been expanded wherever it is read.
    List *definitions = NIL;
    for (Column *definition : pg::each<Column>(bag.definitions)) {
        if (!reads_any(bag.expanded(definition->value), outer))
            definitions = lappend(definitions, definition);
    }
    bag.definitions = definitions;
    return true;
}

bool lift_from_operator(Algebra &algebra, Operator &op, const Bitmapset *outer, List *&lifted) {
    if (op.kind->runs_as != Kind::RunsAs::Sweep || reads_any(expressions_of(op), outer))
        return false;
    if (op.kind == &kTotal && !has_row_over_no_rows(op).value_or(true))
        op.kind = &kAggregate;
    if (op.kind->facts == Kind::Facts::Keys && list_length(op.inputs) == 1)
        return lift_by_keys(algebra, op, outer, lifted);

    if (op.kind != &kJoin || !op.keeps_duplicates || !meaning_of(op.operation).needs[kLeft] ||
        bms_overlap(open_symbols(op.input(kRight).bag, op.input(kRight).facts), outer))
        return false;
    List *conditions = NIL;
    if (!lift_from_input(algebra, op, kLeft, outer, conditions))
        return false;
    lifted = list_concat(lifted, over_join(algebra, op, kLeft, conditions));
    return true;
}

bool lift_into_join(Algebra &algebra, Operator &join, const Bitmapset *outer) {
    List *conditions = NIL;
    if (!lift_from_input(algebra, join, kRight, outer, conditions))
        return false;
    join.conditions =
        list_concat_copy(join.conditions, over_join(algebra, join, kRight, conditions));
    return true;
}

List *values_over_no_rows(const Operator &total) {
    List *values = NIL;
    for (const Column *column : pg::each<Column>(total.columns)) {
        const Aggref *aggregate = aggregate_of(*column);
        if (!IsA(column->value, Aggref) || is_built_in(aggregate, {"count"}))
            values = lappend(values, literal("0", exprType(column->symbol)));
        else if (is_built_in(aggregate, {"sum",
                                         "avg",
                                         "min",
                                         "max",
                                         "bool_and",
                                         "bool_or",
                                         "every",
                                         "bit_and",
                                         "bit_or",
                                         "stddev",
                                         "stddev_pop",
                                         "stddev_samp",
                                         "variance",
                                         "var_pop",
                                         "var_samp",
                                         "string_agg",
                                         "array_agg",
                                         "json_agg",
                                         "jsonb_agg",
                                         "range_agg",
                                         "mode",
                                         "percentile_cont",
                                         "percentile_disc"}))
            values = lappend(values, pg::null_like(column->symbol));
        else
            return NIL;
    }
    return values;
}

std::optional<bool> has_row_over_no_rows(const Operator &total) {
    Assert(total.kind == &kTotal);
    if (total.conditions == NIL)
        return true;
    const List *values = values_over_no_rows(total);
    return values == NIL ? std::nullopt
                         : outcome_for(pg::as_node(make_ands_explicit(total.conditions)),
                                       total.symbols(), values);
}

}  // namespace tpset::rewrite
