// tp_timeslice. Clipping commutes with every operation, so it is done in the leaves, where an
// index or partition pruning can use it. A plain filter on time could not move like that: a row
// outside it can still bound a window inside it.
#pragma once

#include "analyzer/algebra.h"

namespace tpset::planner {

// Whether `at` can be evaluated in the leaves, as often as they like.
bool can_move_down(const Node *at);

// Clips all leaves of `sweep` to the second argument of `call`.
void clip(PlannerInfo *root, const Call &call, Sweep *sweep);

}  // namespace tpset::planner
