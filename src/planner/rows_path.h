// For a call whose rows are not just those of a sweep: a query gives them, and TPRows hands them
// on.
#pragma once

#include "executor/nodes/rows_spec.h"
#include "planner/sweep.h"

namespace tpset::planner {

// What that query must select, over the algebra's top bag, for these Vars of the call.
struct RowsQuery {
    List *values;
    List *checked_names;  // of the checks, which follow a value for each Var
};

RowsQuery rows_query(const Algebra &algebra, const List *columns);

// `query` is its path for columns_read(), and `absorbed` are the RestrictInfos that it applies.
Path *make_rows_path(PlannerInfo *root, RelOptInfo *rel, Path *query, List *spec, List *absorbed);

// A node of that kind, or one built on it, over plans whose first columns are these. They are
// columns_read() as of the path: the server may have given the relation another target since.
CustomScan *make_rows_node(const List *columns, List *target_list, List *clauses, List *children);

}  // namespace tpset::planner
