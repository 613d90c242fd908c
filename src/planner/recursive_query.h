// An operator of algebra/recursion.h as a WITH RECURSIVE query that the server can plan.
#pragma once

#include "algebra/tree.h"

namespace tpset::planner {

// It has the operator's columns, its time and, if it is uncertain, its lineage.
Query *recursive_query(const algebra::Algebra &algebra, const algebra::Operator &op);

}  // namespace tpset::planner
