// The kinds of operator that calls and plain SQL have in common, and how each is made.
#pragma once

#include "algebra/tree.h"

namespace tpset::algebra {

extern const Kind kTable;
extern const Kind kUnionAll;      // with one input, the place for a function that returns a set
extern const Kind kSetOperation;  // also Distinct and Windows
extern const Kind kJoin;          // until it is unnested, s may read r's facts
extern const Kind kAggregate;     // the input's facts are the keys of GROUP BY
extern const Kind kTotal;         // the same without GROUP BY, which has a row at every instant

// Some columns of a bag.
struct Selection {
    Bag bag;
    List *outputs;  // expressions; nullptr for one that is not wanted
};

// An operator with symbols for its time, lineage and probability, and with a column for each fact
// of its inputs, as its kind has them. Further columns are the caller's to add.
Operator *make_operator(Algebra &algebra, const Kind &kind, const char *name, Oid time_type,
                        List *inputs, Operation operation = Operation::Distinct);

Input *make_input(const Bag &bag, const List *facts, const char *label = nullptr);

// Each returns the column's symbol.
Node *add_column(Algebra &algebra, Operator &op, const char *name, const Node *model,
                 Node *value = nullptr);
Node *add_fact(Algebra &algebra, Operator &op, int input, const Node *fact);

// Without columns yet.
Operator *make_table(RangeTblEntry *entry, const Query *owner);

// A table's entry for a WITH query with these columns.
RangeTblEntry *shared_entry(const char *name, const char *alias, const List *columns);

// Has the rows worked out once, and returns a name for read_shared().
const Shared *share(Algebra &algebra, const char *name, const Input &rows, Oid time_type);
Selection read_shared(Algebra &algebra, const Shared &shared);

// Makes a bag that is about to be copied read its rows from a Shared, if copies would be large or
// might differ. It still defines the symbols that `read` has of it.
void make_cheap_to_copy(Algebra &algebra, Bag &bag, const void *read, Oid time_type);

// SELECT bool_or(truth) FROM the bag.
Operator *make_any_is_true(Algebra &algebra, Oid time_type, const Bag &bag, Node *truth);

// A join that keeps duplicates, and hands on its sides' outputs, which are symbols, as they are.
Operator *make_bag_join(Algebra &algebra, Oid time_type, Operation operation, const Selection &r,
                        const Selection &s, const List *conditions);

// With all the symbols that the bag defines.
Selection whole(const Algebra &algebra, const Bag &bag);

// The operator's rows, with its time and lineage.
Bag bag_of(const Operator *op);
Selection rows_of(const Operator *op);

// The rows' bag, with `symbols` defined as their outputs.
Bag named(Selection rows, const List *symbols);

Aggref *make_aggregate(Oid function, Oid type, Node *argument);

// The aggregate of a column that has one, which may stand in expected().
Aggref *aggregate_of(const Column &column);

// Whether it is one of the server's own, with one of these names.
bool is_built_in(const Aggref *aggregate, std::initializer_list<const char *> names);

bool is_never_null(const Bag &bag, const Node *value);

// Raises an error unless a sweep can bring the equal values of each of the input's facts together.
void check_sortable(const Input &input);

}  // namespace tpset::algebra
