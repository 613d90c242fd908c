// Operands are planned as subqueries, which no extension's planner_hook gets to see. A table that
// such a hook treats specially would give the wrong rows: Citus's are empty on the coordinator.
// So those tables, or the queries around them, are read through TPFetch instead.
//
// Citus's catalog says which tables are its own. For any other hook, a query is special if
// planner() and standard_planner() make different plans for it, estimates aside. A hook that only
// watches thus changes no plan.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// A copy in which no special table is left.
Lowered with_other_planners(PlannerInfo *root, const Lowered &algebra);

// The same for a query over the algebra's parameters.
Query *with_other_planners(PlannerInfo *root, Lowered &algebra, Query *query);

// Makes the paths of a call that Citus's workers can run as a whole. False if they cannot.
bool set_shardwise_paths(PlannerInfo *root, RelOptInfo *rel, const Algebra &algebra);

// The same for Citus's tables in a statement, which is then none of Citus's business.
Query *without_citus_tables(PlannerInfo *root, Lowered &host, Query *statement);

}  // namespace tpset::planner
