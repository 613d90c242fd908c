// From a chosen SweepPath to its tree of plan nodes.
#pragma once

#include "planner/bind.h"
#include "planner/sweep_paths.h"

namespace tpset::planner {

// What a CustomPath of ours carries.
struct PathDetails {
    const SweepPath *path;
    const BoundCall *call;     // nullptr for a join of the server's relations
    List *absorbed;            // the RestrictInfos that the leaves apply
    List *join_clauses = NIL;  // those that such a join checks on its result
    bool is_fed = false;       // to another node of ours, which checks all conditions
    List *notes = NIL;         // for EXPLAIN: label, text, ...
};

// All but its rows, order and parameters. `clauses` are the RestrictInfos that it checks.
Path *make_custom_path(PlannerInfo *root, RelOptInfo *rel, const PathDetails &details,
                       List *clauses);

}  // namespace tpset::planner
