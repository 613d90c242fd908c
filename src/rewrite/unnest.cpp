// Runs a correlated subquery once, and joins it, instead of running it for each outer row. However
// it was spelt, it is an operator that reads symbols of another (after Neumann and Kemper,
// "Unnesting Arbitrary Queries").
//
//     SELECT (SELECT count(*) FROM b WHERE b.k = a.k) FROM a
//     SELECT coalesce(n, 0) FROM a LEFT JOIN (SELECT k, count(*) AS n FROM b GROUP BY k) b USING
//     (k)
//
// If equalities are not all that ties an aggregate to the outer row, it is grouped by the distinct
// outer values instead. What cannot be unnested stays lateral, which is slow but right.
#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "pg/expressions.h"
#include "rewrite/correlation.h"
#include "rewrite/passes.h"

extern "C" {
#include "utils/fmgroids.h"
}

namespace tpset::rewrite {
namespace {

// Each copy of the outer rows may hold earlier ones, and so double the tree.
constexpr int kMostCopiedOperators = 12;

void unnest_in(Algebra &algebra, Bag &bag);

Operator *copy_of(const Operator &op) {
    return pg::nth<Operator>(copy_tree(Bag{pg::list_of({&op})}).operators, 0);
}

Bitmapset *defined_by(const List *operators) {
    return Bag{const_cast<List *>(operators)}.defined();
}

// The operators before `reader` that define these symbols, and those that they read. With `linked`,
// also those that read them or share a condition with them.
List *operators_behind(const Bag &bag, const Operator *reader, const Bitmapset *symbols,
                       bool linked) {
    List *earlier = NIL;
    for (int i = 0; list_nth(bag.operators, i) != reader; i++)
        earlier = lappend(earlier, list_nth(bag.operators, i));
    const Bitmapset *later = bms_difference(defined_by(bag.operators), defined_by(earlier));
    const List *conditions = linked ? bag.expanded(bag.conditions) : NIL;

    List *found = NIL;
    for (int count = -1; count != list_length(found);) {
        count = list_length(std::exchange(found, NIL));
        const Bitmapset *own = bms_intersect(symbols, defined_by(earlier));
        for (const Node *condition : pg::each<Node>(conditions)) {
            if (reads_any(condition, own) && !reads_any(condition, later))
                symbols = bms_union(symbols, symbols_in(condition));
        }
        for (Operator *op : pg::each<Operator>(earlier)) {
            if (bms_overlap(op->defined(), symbols) ||
                (linked && bms_overlap(open_symbols(*op), own))) {
                found = lappend(found, op);
                symbols = bms_join(bms_union(symbols, op->defined()), open_symbols(*op));
            }
        }
    }
    return found;
}

// Moves these operators into a bag of their own, with all that reads only them.
Bag split_off(Bag &bag, List *operators) {
    const Bitmapset *own = defined_by(operators);
    bag.operators = list_difference_ptr(bag.operators, operators);
    const Bitmapset *others = defined_by(bag.operators);
    const auto moves = [&](const void *tree) {
        return reads_any(tree, own) && !reads_any(tree, others);
    };

    Bag part = {operators};
    for (const auto field : {&Bag::conditions, &Bag::times}) {
        for (Node *value : pg::each<Node>(bag.expanded(std::exchange(bag.*field, NIL)))) {
            List *&place = moves(value) ? part.*field : bag.*field;
            place = lappend(place, value);
        }
    }
    for (const LineagePart *written : pg::each<LineagePart>(std::exchange(bag.lineages, NIL))) {
        LineagePart *one = pg::allocated(
            LineagePart{bag.expanded(written->lineage), bag.expanded(written->probability)});
        List *&place =
            moves(pg::list_of({one->lineage, one->probability})) ? part.lineages : bag.lineages;
        place = lappend(place, one);
    }
    return part;
}

// Puts in the place of `op` a join of the rows that it reads with `rows`.
void join_instead(Algebra &algebra, Bag &bag, Operator *op, const Bitmapset *outer,
                  Operation operation, const Bag &rows, const List *conditions) {
    const Bag left = split_off(bag, operators_behind(bag, op, outer, true));
    Operator *join = make_bag_join(algebra, exprType(op->time), operation, whole(algebra, left),
                                   whole(algebra, rows), conditions);
    join->time = op->time;
    join->lineage = op->lineage;
    if (join->uncertain && !op->uncertain)
        bag.lineages = lappend(bag.lineages, pg::allocated(LineagePart{join->lineage, nullptr}));
    *op = *join;
}

// Groups an aggregate by the distinct values that it reads of the outer rows.
bool group_by_outer_values(Algebra &algebra, const Bag &bag, const Operator *reader, Operator &op,
                           const Bitmapset *outer, List *&conditions) {
    Bag rest = copy_tree(bag);
    const Operator *place = nullptr;
    for (int i = 0; i < list_length(bag.operators); i++)
        place = list_nth(bag.operators, i) == reader ? pg::nth<Operator>(rest.operators, i) : place;
    Bag source = split_off(rest, operators_behind(rest, place, outer, false));
    source.lineages = NIL;
    if (count_operators(source) > kMostCopiedOperators || is_volatile(source) ||
        reads_any(expressions_of(op), outer) || !can_spell(algebra.extension))
        return false;

    const List *symbols = algebra.symbols.list(outer);
    List *keys = NIL;
    for (Node *symbol : pg::each<Node>(symbols)) {
        const bool is_key = !has_spellings(symbol) && is_sortable(as_base_type(symbol));
        keys = lappend(keys, is_key ? symbol : spelling_of(algebra.extension, symbol));
    }
    const Operator *distinct = make_operator(algebra, kSetOperation, op.name, exprType(op.time),
                                             pg::list_of({make_input(source, keys)}));
    List *values = NIL;
    for (int i = 0; i < list_length(symbols); i++) {
        const auto *symbol = pg::nth<Node>(symbols, i);
        Node *key = pg::copy_of(distinct->column(i).symbol);
        values =
            lappend(values, list_nth(keys, i) == symbol ? relabelled_like(key, symbol)
                                                        : spelt(algebra.extension, key, symbol));
    }
    substitute(op, symbols, values);

    Bag joined = bag_of(distinct);
    joined.join(op.input(0).bag);
    op.input(0).bag = joined;
    for (int i = 0; i < list_length(keys); i++)
        conditions = lappend(
            conditions, make_equality(pg::nth<Node>(keys, i),
                                      add_fact(algebra, op, 0, distinct->column(i).symbol), false));
    unnest_in(algebra, op.input(0).bag);
    return true;
}

// EXISTS has left bool_or(true), which only says that there is a row.
Bag rows_of_groups(Operator &groups) {
    const auto *last = static_cast<const Column *>(llast(groups.columns));
    Node *yes = makeBoolConst(true, false);
    if (groups.conditions != NIL ||
        list_length(groups.columns) != list_length(groups.input(0).facts) + 1 ||
        !equal(last->value, make_aggregate(F_BOOL_OR, BOOLOID, yes)))
        return bag_of(&groups);
    groups.kind = &kSetOperation;
    groups.columns = list_truncate(list_copy(groups.columns), list_length(groups.columns) - 1);
    Bag bag = bag_of(&groups);
    bag.define(last->symbol, "found", yes);
    return bag;
}

// An aggregate without GROUP BY has a row also for the outer rows that have no group.
void unnest_total(Algebra &algebra, Bag &bag, Operator *total, const Bitmapset *outer) {
    const List *otherwise = values_over_no_rows(*total);
    if (otherwise == NIL)
        return;
    const auto as_groups = [&] {
        Operator *groups = copy_of(*total);
        groups->kind = &kAggregate;
        groups->time = algebra.symbols.like(total->time);
        groups->lineage = algebra.symbols.like(total->lineage);
        return groups;
    };
    List *conditions = NIL;
    Operator *groups = as_groups();
    if (!lift_from_operator(algebra, *groups, outer, conditions) &&
        !group_by_outer_values(algebra, bag, total, *(groups = as_groups()), outer,
                               conditions = NIL))
        return;

    const std::optional<bool> has_row = has_row_over_no_rows(*total);
    if (has_row.has_value() && !*has_row) {
        groups->time = total->time;
        groups->lineage = total->lineage;
        *total = *groups;
        bag.conditions = list_concat_copy(bag.conditions, conditions);
        return;
    }
    if (has_row.has_value() && total->conditions != NIL && total->shown() == NIL) {
        groups->conditions = pg::list_of({make_notclause(pg::as_expr(pg::coalesce(
            pg::as_node(make_ands_explicit(total->conditions)), makeBoolConst(false, false))))});
        return join_instead(algebra, bag, total, outer, Operation::AntiJoin, bag_of(groups),
                            conditions);
    }

    const int keys = list_length(groups->input(0).facts);
    Bag values;  // what reads them must stay above the join, and so they are defined after it
    for (int i = 0; i < list_length(total->columns); i++) {
        Column &column = groups->column(keys + i);
        column.symbol = algebra.symbols.like(column.symbol);
        column.hidden = false;
        auto *none = pg::nth<Const>(otherwise, i);
        values.define(
            total->column(i).symbol, column.name,
            none->constisnull ? column.symbol : pg::coalesce(column.symbol, pg::as_node(none)));
    }
    const List *having = std::exchange(groups->conditions, NIL);
    join_instead(algebra, bag, total, outer, Operation::LeftJoin, rows_of_groups(*groups),
                 conditions);
    bag.join(values);
    bag.conditions = list_concat_copy(bag.conditions, having);
}

// For an operator that reads those before it in its bag.
void unnest_lateral(Algebra &algebra, Bag &bag, Operator *op, const Bitmapset *outer) {
    if (op->kind == &kTotal)
        return unnest_total(algebra, bag, op, outer);

    Operator *copy = copy_of(*op);
    List *conditions = NIL;
    const bool is_padding = op->kind == &kJoin && op->operation == Operation::LeftJoin &&
                            op->input(kLeft).bag.operators == NIL &&
                            op->input(kLeft).facts == NIL && op->input(kLeft).bag.conditions == NIL;
    if (is_padding && lift_into_join(algebra, *copy, outer)) {
        const Bag rows =
            named({copy->input(kRight).bag, copy->input(kRight).facts}, copy->symbols());
        join_instead(algebra, bag, op, outer, Operation::LeftJoin, rows, copy->conditions);
    } else if (!is_padding && lift_from_operator(algebra, *copy, outer, conditions)) {
        *op = *copy;
        bag.conditions = list_concat_copy(bag.conditions, conditions);
    }
}

// Whether a bag has a row at each instant and in each world, so that no outer join pads it.
bool always_has_row(Bag bag) {
    const List *conditions = std::exchange(bag.conditions, NIL);
    const Operator *total = bag.only_operator();
    return total != nullptr && total->kind == &kTotal && total->conditions == NIL &&
           list_difference(conditions, pg::list_of({makeBoolConst(true, false)})) == NIL;
}

// For a join whose second side reads the first. If that must stay, the second becomes a lateral
// neighbour of the first, in a bag of their own.
void unnest_join(Algebra &algebra, Operator &join) {
    const Input &r = join.input(kLeft);
    const Input &s = join.input(kRight);
    const List *columns = list_truncate(join.symbols(), list_length(r.facts));
    const Bitmapset *outer = symbols_in(columns);
    if (!bms_overlap(open_symbols(s.bag, s.facts), outer))
        return;
    if (Operator *copy = copy_of(join); lift_into_join(algebra, *copy, outer)) {
        join = *copy;
        return;
    }

    const Oid time_type = exprType(join.time);
    Bag bag = named({r.bag, r.facts}, columns);
    Bag matches = named({s.bag, s.facts}, list_copy_tail(join.symbols(), list_length(r.facts)));
    matches.conditions = list_concat_copy(matches.conditions, join.conditions);
    if (join.operation == Operation::LeftJoin && always_has_row(matches)) {
        bag.join(matches);
    } else if (join.operation == Operation::LeftJoin) {
        bag.join(bag_of(make_bag_join(algebra, time_type, Operation::LeftJoin, {},
                                      whole(algebra, matches), NIL)));
    } else {
        const Operator *any =
            make_any_is_true(algebra, time_type, matches, makeBoolConst(true, false));
        bag.join(bag_of(any));
        bag.filter(pg::null_test(any->column(0).symbol,
                                 join.operation == Operation::SemiJoin ? IS_NOT_NULL : IS_NULL));
    }
    join.inputs = pg::list_of({make_input(bag, join.shown())});
    join.columns = list_truncate(join.columns, list_length(join.shown()));
    join.kind = &kUnionAll;
    join.operation = Operation::Distinct;
    join.conditions = NIL;
    join.probability = nullptr;
    unnest_in(algebra, join.input(0).bag);
}

// From the inside out.
void unnest_in(Algebra &algebra, Bag &bag) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    for (Operator *op : pg::each<Operator>(list_copy(bag.operators))) {
        for (Input *input : pg::each<Input>(op->inputs))
            unnest_in(algebra, input->bag);
        if (op->kind == &kJoin && op->keeps_duplicates)
            unnest_join(algebra, *op);
        if (op->is_table() || op == linitial(bag.operators) ||
            !bms_overlap(open_symbols(*op), bag.defined()))
            continue;
        expand_in_operators(bag);
        if (const Bitmapset *outer = bms_intersect(open_symbols(*op), bag.defined());
            !bms_is_empty(outer))
            unnest_lateral(algebra, bag, op, outer);
    }
}

}  // namespace

void unnest(Algebra &algebra) {
    unnest_in(algebra, algebra.top);
    for (const Shared *shared : pg::each<Shared>(algebra.shared)) {
        if (shared->rows != nullptr)
            unnest_in(algebra, shared->rows->bag);
    }
}

}  // namespace tpset::rewrite
