// Reading a query through TPFetch, which hands it to planner() when the statement runs.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

struct Fetched {
    Query *query;     // self-contained, but for its symbols and the statement's parameters
    List *symbols;    // that it leaves open
    List *functions;  // that the user must be allowed to execute
    bool is_remote;   // Citus will send it to other servers
};

// SELECT * FROM a function that stands for `query`, and hides it from every planner. Like a sweep's
// reference, it holds a pointer, and must not outlive the planning.
Query *fetching(const Extension &extension, Query *query, bool is_remote);

// The paths of that function. False for any other entry.
bool set_fetch_paths(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry);

// Makes `fetched` the one way to get the rows of a function in FROM, which has the same columns.
// `values` are those of its symbols. The statement must not read the function's whole row.
void set_fetch_paths(PlannerInfo *root, RelOptInfo *rel, const Fetched &fetched, List *values);

}  // namespace tpset::planner
