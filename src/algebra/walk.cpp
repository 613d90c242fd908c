#include "algebra/walk.h"

#include "pg/expressions.h"

extern "C" {
#include "optimizer/optimizer.h"
}

namespace tpset::algebra {
namespace {

template <typename T>
List *copies(const List *structs) {
    List *all = NIL;
    for (const T *one : pg::each<T>(structs))
        all = lappend(all, pg::allocated(*one));
    return all;
}

List *values_of(const List *columns) {
    List *values = NIL;
    for (const Column *column : pg::each<Column>(columns))
        values = column->value == nullptr ? values : lappend(values, column->value);
    return values;
}

// The server's walkers reach an entry only by way of a query.
Query *holder_of(const RangeTblEntry *entry) {
    return pg::select_from(pg::list_of({entry}));
}

}  // namespace

Bag copy_tree(const Bag &bag) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    Bag copy = bag;
    copy.operators = copies<Operator>(bag.operators);
    copy.definitions = copies<Column>(bag.definitions);
    copy.lineages = copies<LineagePart>(bag.lineages);
    for (Operator *op : pg::each<Operator>(copy.operators)) {
        op->columns = copies<Column>(op->columns);
        op->inputs = copies<Input>(op->inputs);
        for (Input *input : pg::each<Input>(op->inputs))
            input->bag = copy_tree(input->bag);
    }
    return copy;
}

Algebra copy_tree(const Algebra &algebra) {
    Algebra copy = algebra;
    copy.top = copy_tree(algebra.top);
    copy.shared = copies<Shared>(algebra.shared);
    for (Shared *shared : pg::each<Shared>(copy.shared)) {
        if (shared->rows != nullptr) {
            shared->rows = pg::allocated(*shared->rows);
            shared->rows->bag = copy_tree(shared->rows->bag);
        }
    }
    return copy;
}

List *expressions_of(const Bag &bag) {
    List *all = pg::list_of({bag.conditions, bag.times, bag.periods});
    for (const LineagePart *part : pg::each<LineagePart>(bag.lineages))
        all = lappend(lappend(all, part->lineage), part->probability);
    return all;
}

List *expressions_of(const Operator &op) {
    return pg::list_of(
        {op.conditions, op.arguments, op.entry == nullptr ? nullptr : holder_of(op.entry)});
}

List *expressions_of(const Operator &op, int input) {
    return pg::list_of({op.input(input).facts, op.input(input).others, values_of(op.columns)});
}

List *expressions_of(const List *outputs) {
    List *all = NIL;
    for (const Output *output : pg::each<Output>(outputs))
        all = lappend(lappend(all, output->source), output->value);
    return all;
}

List *expressions_below(const Bag &bag) {
    List *all = NIL;
    for_each_bag(const_cast<Bag &>(bag), [&](const Bag &one) {
        all = lappend(lappend(all, expressions_of(one)), values_of(one.definitions));
        for (const Operator *op : pg::each<Operator>(one.operators)) {
            all = lappend(all, expressions_of(*op));
            for (int n = 0; n < list_length(op->inputs); n++)
                all = lappend(all, expressions_of(*op, n));
        }
    });
    return all;
}

Bitmapset *open_symbols(const Operator &op) {
    check_stack_depth();
    Bitmapset *open = symbols_in(expressions_of(op));
    for (int n = 0; n < list_length(op.inputs); n++)
        open = bms_join(open, open_symbols(op.input(n).bag, expressions_of(op, n)));
    for (const Column *column : pg::each<Column>(op.columns))
        open = bms_del_member(open, column->number());
    return open;
}

Bitmapset *open_symbols(const Bag &bag, const List *outputs) {
    Bitmapset *open =
        symbols_in(pg::list_of({outputs, expressions_of(bag), values_of(bag.definitions)}));
    for (const Operator *op : pg::each<Operator>(bag.operators))
        open = bms_join(open, open_symbols(*op));
    Bitmapset *own = bag.defined();
    open = bms_del_members(open, own);
    bms_free(own);
    return open;
}

void substitute(Operator &op, const List *symbols, const List *values) {
    check_stack_depth();
    const auto change = [&](auto *&tree) { tree = substituted(tree, symbols, values); };
    change(op.conditions);
    change(op.arguments);
    if (op.entry != nullptr) {
        Query *holder = holder_of(op.entry);
        change(holder);
        op.entry = rt_fetch(1, holder->rtable);
    }
    for (Column *column : pg::each<Column>(op.columns))
        change(column->value);
    for (Input *input : pg::each<Input>(op.inputs)) {
        Bag &bag = input->bag;
        for (List **list :
             {&input->facts, &input->others, &bag.conditions, &bag.times, &bag.periods})
            change(*list);
        for (Column *definition : pg::each<Column>(bag.definitions))
            change(definition->value);
        for (LineagePart *part : pg::each<LineagePart>(bag.lineages)) {
            change(part->lineage);
            change(part->probability);
        }
        for (Operator *below : pg::each<Operator>(bag.operators))
            substitute(*below, symbols, values);
    }
}

int count_operators(const Bag &bag) {
    int count = 0;
    for_each_bag(const_cast<Bag &>(bag),
                 [&](const Bag &one) { count += list_length(one.operators); });
    return count;
}

bool is_volatile(const Bag &bag) {
    List *all = expressions_below(bag);
    return contain_volatile_functions(pg::as_node(all)) ||
           pg::any_node(all, [](Node *node) { return IsA(node, TableSampleClause); });
}

}  // namespace tpset::algebra
