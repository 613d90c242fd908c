// Statements in which Citus has a part, but whose calls must run on the coordinator.
//
// Citus sends a worker whatever it can, as text. A *fence* is a subquery that names a local table:
// Citus plans it by itself, which brings it to our hook again, and runs it on the coordinator.
#pragma once

#include "pg/nodes.h"

namespace tpset::planner::citus {

// SELECT * FROM a call of `query`, one level down.
Query *query_over_call(const Query *query, int number);

// A copy with a fence around each call. Citus sends their rows to the shards. No call may take its
// arguments from the statement, here and below.
Query *with_calls_fenced(const Query *statement);

// A copy that is like the statement as Citus sees it once it has run those calls.
Query *with_calls_done(const Query *statement);

// A fence around the SELECT of an INSERT, which gives no row before it has them all.
Query *fenced_source(Query *select);

}  // namespace tpset::planner::citus
