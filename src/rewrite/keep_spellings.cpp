// Equal values need not be the same: '1 month' = '30 days'. A sweep gives a key in one spelling for
// all of time. If something computes with it, that must be the spelling of a row which holds at the
// instant and in the world in question. So the key is then read from an aggregate:
//
//     SELECT day + term FROM plan GROUP BY term
//     SELECT day + spelt(min(spelling(term))) FROM plan GROUP BY term
//
// The result of a call or a view has either spelling, and is read as it is.
#include "algebra/casts.h"
#include "algebra/equalities.h"
#include "algebra/walk.h"
#include "pg/expressions.h"
#include "rewrite/passes.h"

extern "C" {
#include "utils/fmgroids.h"
}

namespace tpset::rewrite {
namespace {

void keep_in(Algebra &algebra, Bag &bag, Bitmapset *read);

// Leaves the operation one input, whose rows may have the spellings of the result.
void as_distinct(Algebra &algebra, Operator &op) {
    const Oid time_type = exprType(op.time);
    Selection rows = {};
    if (op.operation == Operation::Union) {
        rows = rows_of(make_operator(algebra, kUnionAll, op.name, time_type, op.inputs));
    } else {
        const Operation operation =
            op.operation == Operation::Except ? Operation::AntiJoin : Operation::SemiJoin;
        Operator *join = make_operator(algebra, kJoin, op.name, time_type, op.inputs, operation);
        join->keeps_duplicates = true;
        for (int i = 0; i < join->first_fact_of(kRight); i++)
            join->conditions =
                lappend(join->conditions,
                        make_equality(join->column(i).symbol,
                                      join->column(join->first_fact_of(kRight) + i).symbol, false));
        rows = rows_of(join);
    }
    op.inputs = pg::list_of({make_input(rows.bag, rows.outputs)});
    op.operation = Operation::Distinct;
}

void spell_key(Algebra &algebra, Bag &bag, Operator &op, int n) {
    if (list_length(op.inputs) > 1)
        as_distinct(algebra, op);
    op.kind = &kAggregate;
    Column &key = op.column(n);
    Node *least = pg::as_node(make_aggregate(
        F_MIN_TEXT, TEXTOID,
        spelling_of(algebra.extension, as_base_type(pg::nth<Node>(op.input(0).facts, n)))));
    Node *value =
        spelt(algebra.extension, add_column(algebra, op, "spelling", least, least), key.symbol);

    const List *old = pg::list_of({std::exchange(key.symbol, algebra.symbols.like(key.symbol))});
    bag.define(pg::nth<Node>(old, 0), key.name, value);
    op.conditions = substituted(op.conditions, old, pg::list_of({value}));
    op.arguments = substituted(op.arguments, old, pg::list_of({key.symbol}));
}

// The spellings that an operator's aggregates read of its input.
Bitmapset *read_by_aggregates(Operator &op, const Bitmapset *read) {
    Bitmapset *below = nullptr;
    for (const Column *column : pg::each<Column>(op.columns)) {
        if (column->value == nullptr)
            continue;
        const Aggref *aggregate = aggregate_of(*column);
        const bool counts = bms_is_member(column->number(), read);
        const bool passes_on = is_built_in(aggregate, {"count", "min", "max", "sum", "avg"});
        op.keeps_spelling |= counts;
        const List *arguments =
            op.input(0).bag.expanded(pg::list_of({aggregate->args, aggregate->aggfilter}));
        below = bms_join(below, spellings_read(arguments, counts || !passes_on));
    }
    return below;
}

void keep_in(Algebra &algebra, Bag &bag, Operator &op, const Bitmapset *above) {
    const Bitmapset *read =
        op.is_result ? nullptr : bms_union(above, spellings_read(op.conditions, false));
    const bool merges_keys = op.kind == &kSetOperation || op.kind == &kAggregate;
    for (int n = 0; merges_keys && n < list_length(op.input(0).facts); n++) {
        if (bms_is_member(op.column(n).number(), read))
            spell_key(algebra, bag, op, n);
    }
    for (int n = 0; n < list_length(op.inputs); n++) {
        Input &input = op.input(n);
        Bitmapset *below = spellings_read(input.bag.expanded(input.others), true);
        if (op.kind == &kAggregate || op.kind == &kTotal)
            below = bms_join(below, read_by_aggregates(op, read));
        for (int i = 0; i < list_length(input.facts); i++)
            below = bms_join(
                below,
                spellings_read(input.bag.expanded(pg::nth<Node>(input.facts, i)),
                               bms_is_member(op.column(op.first_fact_of(n) + i).number(), read)));
        keep_in(algebra, input.bag, below);
    }
}

void keep_in(Algebra &algebra, Bag &bag, Bitmapset *read) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    read = bms_join(read, spellings_read(bag.expanded(expressions_of(bag)), false));
    // There is no telling what a lateral operator does with a value.
    for (int i = 1; i < list_length(bag.operators); i++) {
        const List *open = algebra.symbols.list(open_symbols(*pg::nth<Operator>(bag.operators, i)));
        read = bms_join(read, spellings_read(bag.expanded(open), true));
    }
    for (Operator *op : pg::each<Operator>(bag.operators))
        keep_in(algebra, bag, *op, read);
}

}  // namespace

void keep_spellings(Algebra &algebra) {
    if (!can_spell(algebra.extension))
        return;
    keep_in(algebra, algebra.top, nullptr);
    for (const Shared *shared : pg::each<Shared>(algebra.shared)) {
        if (Input *rows = shared->rows)
            keep_in(algebra, rows->bag, spellings_read(rows->bag.expanded(rows->facts), true));
    }
}

}  // namespace tpset::rewrite
