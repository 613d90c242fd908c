// What EXPLAIN says about the nodes.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// For SweepSpec::properties. `sources` are those of the node's scan columns.
List *describe_sweep(const Sweep *sweep, const List *sources);

}  // namespace tpset::planner
