// From the algebra to what the server can plan. A bag becomes a query, and an operator that sweeps
// a Sweep. Where a sweep is all that a bag has, it feeds the one above directly. Elsewhere the
// query has a reference to it, and it is lowered when the server's planner comes to that.
#pragma once

#include "planner/sweep.h"

namespace tpset::planner {

// Its sweep is nullptr unless the algebra's rows are those of one, and nothing is shared.
Lowered lower(const Algebra &algebra);

// For any algebra: SELECT these expressions over its top bag, WITH all that is shared.
Query *lower_as_query(const Algebra &algebra, const List *values);

}  // namespace tpset::planner
