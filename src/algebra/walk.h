// Going through the tree. Nothing here knows one kind of operator from another.
#pragma once

#include "algebra/tree.h"

namespace tpset::algebra {

// A copy that can be changed. Only expressions stay shared, since nothing changes those in place.
Bag copy_tree(const Bag &bag);
Algebra copy_tree(const Algebra &algebra);

// Calls visit(Bag &) for a bag and then for all below it, as the visit leaves them.
template <typename Visit>
void for_each_bag(Bag &bag, Visit visit) {
    CHECK_FOR_INTERRUPTS();
    check_stack_depth();
    visit(bag);
    for (const Operator *op : pg::each<Operator>(bag.operators)) {
        for (Input *input : pg::each<Input>(op->inputs))
            for_each_bag(input->bag, visit);
    }
}

// The same for a whole algebra, in which the readers of a Shared come before it.
template <typename Visit>
void for_each_bag(Algebra &algebra, Visit visit) {
    for_each_bag(algebra.top, visit);
    for (int i = list_length(algebra.shared) - 1; i >= 0; i--) {
        if (Input *rows = pg::nth<Shared>(algebra.shared, i)->rows)
            for_each_bag(rows->bag, visit);
    }
}

// The expressions that a node itself evaluates, as one list for the server's tree walkers.
List *expressions_of(const Bag &bag);                 // but for its definitions
List *expressions_of(const Operator &op);             // over its own columns, and a table's entry
List *expressions_of(const Operator &op, int input);  // over that input's bag
List *expressions_of(const List *outputs);

// Those of a whole tree.
List *expressions_below(const Bag &bag);

// The symbols that a tree reads from outside itself.
Bitmapset *open_symbols(const Operator &op);
Bitmapset *open_symbols(const Bag &bag, const List *outputs = NIL);

// Makes a tree read these values in the place of those of its open symbols.
void substitute(Operator &op, const List *symbols, const List *values);

int count_operators(const Bag &bag);

// Whether a tree may give other rows when it is read again.
bool is_volatile(const Bag &bag);

}  // namespace tpset::algebra
