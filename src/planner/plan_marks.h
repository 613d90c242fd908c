// What the server settles for a statement before it has seen the operands. The plan gets a mark,
// which takes effect each time that it starts.
#pragma once

#include "pg/server.h"

namespace tpset::planner {

// Takes back the decision that the statement may run in parallel mode.
void forbid_parallel_mode(PlannerInfo *root);

// If policies apply to the query, the plan fails with row_security off. For a statement's own
// tables, the plan cache sees to that by rewriting it again.
void require_row_security(PlannerInfo *root, const Query *query);

void install_executor_hook();

}  // namespace tpset::planner
