// For a filter on a call's time: a path that works out only the rows around that time, and still
// gives them their true bounds. executor/nodes/period_node.cpp says how.
#pragma once

#include "planner/variant.h"

namespace tpset::planner {

// The share of a table's rows in a period of which nothing is known.
constexpr Selectivity kPeriodShare = 0.001;

// For the relation's own conditions and, if there are any, for `joining`, which then must have one
// on the time. Returns nullptr if there is no such path, and may note in `whole` why.
Path *period_path(PlannerInfo *root, RelOptInfo *rel, const Algebra &algebra, Variant &whole,
                  const List *joining, Relids outer);

}  // namespace tpset::planner
