// Row estimates and costs.
#pragma once

#include "planner/bind.h"
#include "planner/sweep_paths.h"

namespace tpset::planner {

Estimate estimate_of(const Path *path);
Estimate with_tuned_sort(Estimate input, bool parallel);
Estimate with_key_sort(Estimate tuned);  // TPSort's second step, for ascending keys
Estimate with_stock_sort(PlannerInfo *root, Estimate input);

// From the estimates of the path's inputs.
Estimate sweep_estimate(PlannerInfo *root, const SweepPath &path);

// Lets the planner see an operand's statistics behind the result's facts.
void expose_statistics(RelOptInfo *rel, const BoundCall *call, const SweepPath *path);
void install_statistics_hook();

}  // namespace tpset::planner
