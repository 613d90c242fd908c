// The operator for window functions, LIMIT and DISTINCT ON. Its input's facts are the keys of the
// partitions, and its columns are those keys, the input's `others`, and then the functions.
//
//     SELECT name FROM a ORDER BY score DESC LIMIT 3
//
//     Window   #3 = score, #4 = name; row_number() by #3 DESC and #4, at most 3
//       Input of Bag, others #1, #2
//         Table a   #1 = score, #2 = name
#pragma once

#include "algebra/operators.h"
#include "executor/window/spec.h"

namespace tpset::algebra {

extern const Kind kWindow;

struct SortKey {
    Node *value;
    Oid less;  // InvalidOid if the type has no order
    Oid equal;
    bool nulls_first;
};

// Ascending, as far as the type has an order.
SortKey *default_sort_key(Node *value);

// Some calls with one window: all ranks, or none.
struct WindowCalls {
    List *partition;  // SortKeys, as are the next two
    List *order;
    List *ties;  // they decide the order of peers
    const WindowClause *frame;
    List *calls;  // WindowFuncs
};

// Whether it is row_number(), rank() or dense_rank().
bool is_rank(const WindowFunc *call);

// Those that are computed are NULL in a row that FILTER leaves out, on which they might fail.
List *arguments_of(const WindowFunc *call);

// The rows, with a column of a new operator in the place of each of these WindowCalls. Over certain
// rows there may only be one.
Selection make_window(Algebra &algebra, Oid time_type, const Selection &rows, const List *windows);

// Keeps the rows whose rank, which is this symbol, lies within a limit. The value is an int8 that
// reads no row of the input.
void limit_rank(Operator &op, const Node *rank, executor::WindowArgument::Use use, Node *value);

// The symbol's place among the input's `others`, or -1.
int carried_fact(const Operator &op, int symbol);

// The symbols of the ranks that are columns.
List *shown_ranks(const Operator &op);

// Whether it has one rank and no other function.
bool has_only_a_rank(const Operator &op);

// Drops the ranks that nothing reads from the columns, so that their values need not be listed, and
// likewise what it only passes on.
void prune_window(Operator &op, const Bitmapset *read);

}  // namespace tpset::algebra
