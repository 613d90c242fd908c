// From an argument that names a table or holds a query, to an Operand.
#pragma once

#include "analyzer/algebra.h"

namespace tpset::planner {

// The argument must be a constant.
Operand *query_operand(PlannerInfo *root, const Call &call, Side side);

// "second operand of tp_union"
char *label_by_position(const Call &call, Side side);

inline bool locks_rows(Node *node) {
    return IsA(node, Query) && castNode(Query, node)->rowMarks != NIL;
}

// Does for a query that was parsed during planning what the server does before it: applies views
// and row-level security, and makes the plan depend on what the query does.
Query *rewrite(PlannerInfo *root, Query *query, ParseState *parser);

}  // namespace tpset::planner
