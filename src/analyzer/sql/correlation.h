// What ties a subquery's rows to the outer row. Where that is only its conditions, the subquery
// can be read once and joined, instead of being run for each outer row.
#pragma once

#include "analyzer/sql/bag.h"

namespace tpset::analyzer {

// The bag that a subquery stands in.
struct Outer {
    Bag &bag;
    Bitmapset *wanted;  // the symbols that it must keep

    Node *keep(Node *symbol) {
        wanted = bms_union(wanted, symbols_in(symbol));
        return symbol;
    }
};

struct Correlation {
    Correlation(const Bag &rows, const Bag &outer_bag);

    // Which argument of an equality does not read the outer row, while the other reads nothing of
    // the subquery; or -1.
    int inner_argument(const Node *test) const;

    // Those arguments of all conditions, or NIL if there is another kind of condition.
    List *keys() const;

    // The conditions, with these in the place of the keys.
    List *conditions_on(const List *symbols) const;

    const Bitmapset *outer;
    bool is_separable;  // if not, the rest means nothing
    Bag inner;          // does not read the outer row
    List *conditions = NIL;
};

}  // namespace tpset::analyzer
