// The two halves of the walk, which call each other: SQL may read a call, and the algebra SQL.
#pragma once

#include "algebra/tree.h"
#include "maintain/reach/times.h"

namespace tpset::maintain {

// Each function gives a list of Touches, one for each place at which a table is read.
struct Walk {
    Times times;
    const algebra::Algebra *algebra;  // that the node is part of, or nullptr
    List *shared;                     // what has been found for its WITH queries

    // With the statement's values in the place of the algebra's parameters.
    template <typename T>
    T *with_values(const T *tree) const {
        return algebra::substituted(tree, algebra->parameters, algebra->values);
    }
};

// Over the Vars of a relation with this number.
List *touches_of_entry(Walk &walk, const RangeTblEntry *entry, int number);
List *touches_of_query(Walk &walk, const Query *query, int number);
List *touches_of_call(const Walk &walk, const algebra::Algebra &analyzed, int number);
List *touches_of_shared(Walk &walk, const char *name, int number);

// For the tables that are read anywhere in a tree: touches that know nothing.
List *touches_anywhere(Walk &walk, const void *tree);

// The Var of a relation's column that has the type of `model`.
Node *column_like(int number, int column, const Node *model);

}  // namespace tpset::maintain
