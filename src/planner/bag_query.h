// A bag as one of the server's queries.
#pragma once

#include "planner/sweep.h"

namespace tpset::planner {

class BagQuery {
  public:
    // Makes the query's FROM and WHERE.
    BagQuery(const Algebra &algebra, const Bag &bag);

    // An expression over the bag's symbols, as one over the query's tables.
    Node *resolved(const Node *expression) const;

    // The same for a column of the result, which must not fail on a row that is none (guards.h).
    Node *output(const Node *expression) const;

    Query *query;

  private:
    struct Placed {
        int symbol;
        Node *var;
    };

    Node *value_of(int symbol) const;
    Node *as_plain_column(Node *value);
    void add(const Operator &op);
    List *time_conditions(const List *conditions) const;
    void keep_join_order(const List *conditions) const;

    const Algebra &algebra_;
    const Bag &bag_;
    List *placed_ = NIL;
};

// EXPLAIN looks for the name of a record's field where the record was made, and cannot look through
// an operator. So there the field is taken by a function.
Node *without_record_fields(const Algebra &algebra, const Bag &bag, const Node *expression);

// SELECT the input's facts, its time and perhaps its lineage.
Query *query_of(const Algebra &algebra, const Input &input, Node *time, bool with_lineage);

}  // namespace tpset::planner
