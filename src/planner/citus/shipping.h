// Citus sends queries to its workers as text. This is about which expressions survive that.
#pragma once

#include "pg/nodes.h"

namespace tpset::planner::citus {

// Whether a worker would get the value that we would. Subqueries are not looked into.
bool can_ship(const void *expression);

// A copy whose text means the same, even where no parser made the tree.
Query *for_deparsing(const Query *query);

}  // namespace tpset::planner::citus
