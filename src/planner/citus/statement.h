// A planner_hook in front of Citus's, for the statement around the calls. The first that fits of:
//
// 1. Everything in FROM lies together. The calls become subqueries that Citus pushes down, and with
//    them the statement's joins, filters and partial aggregates.
// 2. The statement names none of Citus's tables outside its calls. It is planned as ever.
// 3. It changes such a table, or would be case 1 if each call were a reference table. The calls run
//    on the coordinator, behind a fence (fence.h), and Citus does the rest.
// 4. Citus's tables are fetched, and the statement runs on the coordinator.
#pragma once

#include "pg/nodes.h"

namespace tpset::planner::citus {

// Does nothing without Citus.
void install_planner_hook();

// Whether the entry is a call in a plan that Citus makes only to learn the statement's conditions.
// It is an error if the hook has not seen the call.
bool will_plan_again(const PlannerInfo *root, const RangeTblEntry *entry);

}  // namespace tpset::planner::citus
