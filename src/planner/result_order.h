// The order of a call's result, as the server's planner knows orders.
//
// Where the keys are in their types' order, a set operation's rows come by key and time. Those of
// a join or an aggregation come at least by key, which leaves little for an incremental sort.
#pragma once

#include "planner/sweep_paths.h"

namespace tpset::planner {

struct ResultOrder {
    List *pathkeys;   // as far as they are of use
    List *orderings;  // as in executor::Layout
};

// What it is if every key sorts as its column does.
ResultOrder own_order(PlannerInfo *root, RelOptInfo *rel, const BoundCall &call);

// What it is if the keys take the collations and directions that the query asks for.
ResultOrder order_for_query(PlannerInfo *root, RelOptInfo *rel, const BoundCall &call);

}  // namespace tpset::planner
