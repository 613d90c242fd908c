// How a ranking travels to the shards, as a part of shard_format.h. A TPWindow's spec names
// operators and collations by this server's OIDs, so it is written as plain numbers, from which a
// worker makes its own. That will do for ranks in the types' own order, ascending or descending.
#pragma once

#include "planner/sweep.h"

namespace tpset::planner::citus {

// NIL if the sweep's spec has anything else.
List *write_ranks(const Sweep &sweep);

// Gives a window operator, which has its arguments, a spec and a column for each rank that is
// shown. False if the numbers describe no ranking of its input.
bool read_ranks(Algebra &algebra, Operator &op, const List *numbers);

}  // namespace tpset::planner::citus
