// On a worker: puts a sweep in the place of the query that shard_format.h describes.
#pragma once

#include "pg/expressions.h"

namespace tpset::planner::citus {

// For a call of tp_shard_mark, while the planner simplifies it. True if it marked such a query,
// which is now a reference to the sweep. On the coordinator the query stays, for Citus to see.
bool read_marked_sweep(PlannerInfo *root, const FuncExpr *mark);

}  // namespace tpset::planner::citus
