// A bag's query sees combinations of rows that are never together at one instant in one world, and
// rows that an operator made up for instants at which no other row holds. No expression may fail on
// those. So one that can fail is evaluated only where its rows are together, and is NULL elsewhere:
//
//     a.n / b.n
//     CASE WHEN NOT isempty(a.t * b.t) AND tp_possible(a.lineage & b.lineage) THEN a.n / b.n END
//
// What reads one stored row, or one row of an operator that only hands such on, needs no guard.
#pragma once

#include "algebra/tree.h"

namespace tpset::planner {

using namespace algebra;

Node *guarded_value(const Algebra &algebra, const Bag &bag, const Node *value);

// A join tests the pairs that are valid together, some of which may be impossible. Gives a copy of
// it whose conditions see the lineages, if they need to.
const Operator *guarded_join(const Algebra &algebra, const Operator &join);

}  // namespace tpset::planner
