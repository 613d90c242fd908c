// Offers the server's planner the paths for a call.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// Replaces the paths and the size of `rel`, which is the call in FROM. The algebra has been
// simplified.
void set_call_paths(PlannerInfo *root, RelOptInfo *rel, const Algebra &algebra);

// Corrects the estimate that the server made before it knew better.
void set_row_estimate(PlannerInfo *root, RelOptInfo *rel, double rows);

}  // namespace tpset::planner
