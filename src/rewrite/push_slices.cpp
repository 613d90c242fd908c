// Moves periods towards the tables, where an index or partition pruning can use them. Clipping
// commutes with whatever looks at one instant at a time.
//
//     tp_timeslice(tp_except(a, b), P)
//     tp_except(a clipped to P, b clipped to P)
//
// A period goes into an operator only if
//
// 1. the operator's time is its rows' time in the bag, and nothing reads it besides: upper(t) of a
//    view's row must stay the true one;
// 2. its kind says that the result within the period is right then.
//
// Otherwise the period is a filter on the operator's time, which planner/period_path.h can use.
#include "algebra/walk.h"
#include "pg/expressions.h"
#include "rewrite/clip_buckets.h"
#include "rewrite/filters.h"
#include "rewrite/passes.h"
#include "rewrite/slices.h"

namespace tpset::rewrite {
namespace {

// Outside the period, an aggregate without GROUP BY would have made-up rows, which a HAVING that
// can fail must not see. So it becomes one group, with a row that spans the period and counts for
// nothing.
void fill_period(Algebra &algebra, Operator &total) {
    Input &input = total.input(0);
    const List *read = algebra.symbols.list(
        bms_intersect(symbols_in(expressions_of(total, 0)), input.bag.defined()));
    List *nulls = NIL;
    for (const Node *symbol : pg::each<Node>(read))
        nulls = lappend(nulls, pg::null_like(symbol));
    Bag filler;
    filler.periods = input.bag.periods;
    const Selection both = rows_of(make_operator(
        algebra, kUnionAll, total.name, exprType(total.time),
        pg::list_of({make_input(input.bag, lappend(list_copy(read), makeBoolConst(true, false))),
                     make_input(filler, lappend(nulls, makeBoolConst(false, false)))})));
    input.bag = named(both, read);
    for (Column *column : pg::each<Column>(total.columns)) {
        column->value = pg::copy_of(column->value);
        Aggref *aggregate = aggregate_of(*column);
        Node *is_real = pg::as_node(llast(both.outputs));
        aggregate->aggfilter = pg::as_expr(
            aggregate->aggfilter == nullptr ? is_real
                                            : pg::either(is_real, pg::as_node(aggregate->aggfilter),
                                                         makeBoolConst(false, false)));
    }
    total.kind = &kAggregate;
}

bool can_clip(const Bag &bag, const List *outputs, const Operator &op) {
    return (op.kind->clipped == Kind::Clipped::ThePeriod ||
            op.kind->clipped == Kind::Clipped::RightWithin) &&
           is_only_a_time(bag, outputs, op.time);
}

void clip(Algebra &algebra, Operator &op, const List *periods) {
    for (Node *period : pg::each<Node>(periods))
        clip_inputs(algebra, op, period);
    if (op.kind == &kTotal && !is_harmless(pg::as_node(op.conditions), symbols_in(op.symbols())))
        fill_period(algebra, op);
}

// The operator whose rows and times are those of the call.
Operator *operator_on_top(const Algebra &algebra) {
    const Bag &top = algebra.top;
    auto *op = list_length(top.operators) == 1 ? pg::nth<Operator>(top.operators, 0) : nullptr;
    return op != nullptr && !op->is_table() && list_length(top.times) == 1 && top.periods == NIL &&
                   is_only_a_time(top, expressions_of(algebra.outputs), op->time)
               ? op
               : nullptr;
}

}  // namespace

Kind::Clipped clipping_of(const Algebra &algebra) {
    const Operator *op = operator_on_top(algebra);
    return op != nullptr ? op->kind->clipped : Kind::Clipped::ThePeriod;
}

void clip_call(Algebra &algebra, Node *period) {
    if (Operator *op = operator_on_top(algebra))
        clip(algebra, *op, pg::list_of({period}));
    else
        algebra.top.periods = lappend(list_copy(algebra.top.periods), period);
}

void clip_inputs(Algebra &algebra, const Operator &op, Node *period) {
    for (int n = 0; n < list_length(op.inputs); n++) {
        List *&periods = op.input(n).bag.periods;
        if (Node *own = op.kind->input_period == nullptr
                            ? period
                            : op.kind->input_period(algebra, op, n, period))
            periods = list_append_unique(list_copy(periods), own);
    }
}

bool is_only_a_time(const Bag &bag, const List *outputs, const Node *symbol) {
    Bag rest = bag;
    rest.times = list_delete(bag.expanded(bag.times), pg::as_node(symbol));
    List *read = pg::list_of({outputs, expressions_of(rest)});
    const Bitmapset *own = bag.defined();
    for (const Operator *op :
         pg::each<Operator>(list_length(bag.operators) > 1 ? bag.operators : NIL)) {
        const Bitmapset *open = bms_intersect(open_symbols(*op), own);
        if (bms_is_member(symbol_number(symbol), open))
            return false;
        for (const Column *definition : pg::each<Column>(bag.definitions))
            read =
                bms_is_member(definition->number(), open) ? lappend(read, definition->value) : read;
    }
    return list_length(rest.times) < list_length(bag.times) &&
           !reads_any(bag.expanded(read), symbols_in(symbol));
}

void push_slices_in(Algebra &algebra, Bag &bag, const List *outputs) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    for (Operator *op : pg::each<Operator>(bag.operators)) {
        clip_buckets(bag, outputs, *op);
        if (bag.periods != NIL && can_clip(bag, outputs, *op)) {
            clip(algebra, *op, bag.periods);
            if (op->kind->clipped == Kind::Clipped::ThePeriod && list_length(bag.times) == 1)
                bag.periods = NIL;
        }
        for (int n = 0; n < list_length(op->inputs); n++)
            push_slices_in(algebra, op->input(n).bag, expressions_of(*op, n));
    }
}

void push_slices(Algebra &algebra) {
    push_slices_in(algebra, algebra.top, expressions_of(algebra.outputs));
}

}  // namespace tpset::rewrite
