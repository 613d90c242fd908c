// Finds WHERE p > x and ORDER BY p DESC LIMIT k in the statement, and tells a ranking of them.
#pragma once

#include "algebra/tree.h"

namespace tpset::planner {

// `algebra` is a copy that may be changed. `filters` are the RestrictInfos that it has not
// absorbed.
void prune_unlikely_rows(const PlannerInfo *root, const RelOptInfo *rel, algebra::Algebra &algebra,
                         const List *filters);

}  // namespace tpset::planner
