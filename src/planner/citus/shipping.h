// Citus sends queries to its workers as text. This is about which expressions survive that.
#pragma once

#include "pg/nodes.h"

namespace tpset::planner::citus {

// Whether a worker would get the value that we would. Subqueries are not looked into.
bool can_ship(const void *expression);

// Whether a worker would move a point of the range type as far by this distance as we would.
bool can_ship_distance(const Node *distance, Oid range_type);

// Whether the session prints the constants and parameters in a tree so that any server reads them
// back. 10 January may be 10/01, which a worker takes for 1 October.
bool prints_portably(const void *tree);

// A copy whose text means the same, even where no parser made the tree.
Query *for_deparsing(const Query *query);

}  // namespace tpset::planner::citus
