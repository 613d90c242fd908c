// Has tp_buckets in FROM run as a TPBuckets node.
#pragma once

#include "pg/server.h"

namespace tpset::planner {

// Takes any function in FROM, and leaves the others alone.
void set_buckets_path(const PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry);

}  // namespace tpset::planner
