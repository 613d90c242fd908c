// A planner_hook in front of Citus's, for the statement around the calls. There are four cases.
//
// - Everything in FROM lies together. The calls become subqueries that Citus pushes down, and with
//   them the statement's joins, filters and partial aggregates.
// - The statement names none of Citus's tables outside its calls. It is planned as ever.
// - It does. Each call is fenced off as a subquery over a local table, which Citus runs on the
//   coordinator and sends to the shards. Unfenced, it might be sent to a worker as text.
// - It does, but a call needs values from its rows, or it reads only small tables. Those tables are
//   fetched, and the statement runs on the coordinator.
#pragma once

#include "pg/nodes.h"

namespace tpset::planner::citus {

// Does nothing without Citus.
void install_planner_hook();

// Whether the entry is a call in a plan that Citus makes only to learn the statement's conditions.
// It is an error if the hook has not seen the call.
bool will_plan_again(const PlannerInfo *root, const RangeTblEntry *entry);

}  // namespace tpset::planner::citus
