// Drops the columns that nothing reads, from the operators whose rows do not depend on them. An
// aggregate that only HAVING reads is hidden, so that its values need not be listed.
//
//     SELECT k FROM (SELECT k, count(*) AS n, sum(v) FROM a GROUP BY k) x WHERE n > 2
//     SELECT k FROM a GROUP BY k HAVING count(*) > 2
#include "algebra/walk.h"
#include "algebra/window.h"
#include "rewrite/passes.h"

namespace tpset::rewrite {
namespace {

void prune(Bag &bag, const List *outputs);

// Keeps an input's facts for which keep(column) holds, and gives their columns.
template <typename Keep>
List *keep_facts(Input &input, const List *columns, Keep keep) {
    List *facts = NIL;
    List *kept = NIL;
    for (int i = 0; i < list_length(input.facts); i++) {
        if (keep(i, *pg::nth<Column>(columns, i))) {
            facts = lappend(facts, list_nth(input.facts, i));
            kept = lappend(kept, list_nth(columns, i));
        }
    }
    input.facts = facts;
    return kept;
}

void prune_union(Operator &op, const Bitmapset *read) {
    // A function that returns a set decides how many rows there are.
    Bitmapset *sets = nullptr;
    for (const Input *arm : pg::each<Input>(op.inputs)) {
        for (int i = 0; i < list_length(arm->facts); i++)
            sets = expression_returns_set(pg::nth<Node>(arm->facts, i)) ? bms_add_member(sets, i)
                                                                        : sets;
    }
    const List *all = op.columns;
    for (Input *arm : pg::each<Input>(op.inputs)) {
        op.columns = keep_facts(*arm, all, [&](int i, const Column &column) {
            return bms_is_member(i, sets) || bms_is_member(column.number(), read);
        });
        prune(arm->bag, arm->facts);
    }
}

// The second side first, which may read the other.
void prune_join(Operator &op, const Bitmapset *read) {
    const auto is_read = [&](int /*i*/, const Column &column) {
        return bms_is_member(column.number(), read);
    };
    Input &r = op.input(kLeft);
    Input &s = op.input(kRight);
    read = bms_union(read, symbols_in(op.conditions));
    List *right = keep_facts(s, list_copy_tail(op.columns, op.first_fact_of(kRight)), is_read);
    prune(s.bag, s.facts);
    read = bms_union(read, open_symbols(s.bag, s.facts));
    op.columns = list_concat(keep_facts(r, op.columns, is_read), right);
    prune(r.bag, r.facts);
}

void prune_aggregates(Operator &op, const Bitmapset *read) {
    const int keys = list_length(op.input(0).facts);
    List *kept = NIL;
    for (Column *column : pg::each<Column>(op.columns)) {
        column->hidden = column->value != nullptr && !bms_is_member(column->number(), read);
        // The node needs one aggregate at least, and finds direct arguments by their position.
        const bool is_last = column == llast(op.columns) && list_length(kept) == keys;
        if (!column->hidden || is_last || op.arguments != NIL ||
            reads_any(op.conditions, symbols_in(column->symbol)))
            kept = lappend(kept, column);
    }
    op.columns = kept;
}

void prune(Operator &op, const Bitmapset *read) {
    if (op.kind->runs_as == Kind::RunsAs::Union)
        return prune_union(op, read);
    if (op.kind == &kJoin && op.keeps_duplicates && !op.is_result)
        return prune_join(op, read);
    if ((op.kind == &kAggregate || op.kind == &kTotal) && !op.is_result)
        prune_aggregates(op, read);
    if (op.kind == &kWindow)
        prune_window(op, read);
    for (int n = 0; n < list_length(op.inputs); n++)
        prune(op.input(n).bag, expressions_of(op, n));
}

void prune(Bag &bag, const List *outputs) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    Bitmapset *read = nullptr;
    const auto note = [&](Bitmapset *symbols) {
        while (!bms_is_empty(symbols = bms_del_members(symbols, read))) {
            const int symbol = bms_next_member(symbols, 0);
            read = bms_add_member(read, symbol);
            if (const Column *definition = bag.definition_of(symbol))
                symbols = bms_join(symbols, symbols_in(definition->value));
        }
    };
    note(symbols_in(pg::list_of({outputs, expressions_of(bag)})));
    for (int i = list_length(bag.operators) - 1; i >= 0; i--) {
        auto *op = pg::nth<Operator>(bag.operators, i);
        prune(*op, read);
        if (i > 0 || bag.definitions != NIL)
            note(open_symbols(*op));
    }
    for (Column *definition : pg::each<Column>(std::exchange(bag.definitions, NIL))) {
        if (bms_is_member(definition->number(), read))
            bag.definitions = lappend(bag.definitions, definition);
    }
}

}  // namespace

void prune_columns(Algebra &algebra) {
    prune(algebra.top, expressions_of(algebra.outputs));
    for (const Shared *shared : pg::each<Shared>(algebra.shared)) {
        if (shared->rows != nullptr)
            prune(shared->rows->bag, shared->rows->facts);
    }
}

}  // namespace tpset::rewrite
