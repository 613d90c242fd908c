// Offers the server's planner the paths for a call.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// Replaces the paths and the size of `rel`, which is the call in FROM.
void set_call_paths(PlannerInfo *root, RelOptInfo *rel, const BoundCall *call);

// Corrects the estimate that the server made before it knew better.
void set_row_estimate(PlannerInfo *root, RelOptInfo *rel, double rows);

}  // namespace tpset::planner
