// Writes a sweep as shard_format.h describes, if each shard can be swept by itself.
#pragma once

#include "planner/sweep.h"

namespace tpset::planner::citus {

// `operands` are queries with the columns of the sweep's operands. The result has shown_columns(),
// where a distribution column may have its domain for a type. nullptr if rows would have to move.
Query *write_sweep(const Extension &extension, const Sweep *sweep, Query *const operands[2]);

}  // namespace tpset::planner::citus
