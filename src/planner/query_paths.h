// Paths for an operand that is a query, and so a leaf of the tree, from the server's own planner.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// SubqueryScan paths, whose columns are the operand's.
struct LeafPaths {
    Path *cheapest;
    Path *in_order;  // by keys and time without a sort, if there is such a path
    Path *partial;   // if there is one
    bool has_index;
};

// What a tree is planned for.
struct Request {
    Relids outer;   // other relations whose columns the filters and time slices read
    int partition;  // read only this partition of every leaf; -1 for all
};

LeafPaths plan_leaf(PlannerInfo *root, const Operand &operand, const Request &request);

// For any query, as a SubqueryScan.
Path *plan_query(PlannerInfo *root, Query *query, Relids outer);

// ORDER BY the operand's keys and time; marks the columns in `target_list`.
List *sort_clauses(const Operand &operand, List *target_list);

// A column of a leaf, as the planner that has its statistics knows it.
struct Origin {
    PlannerInfo *root;
    Node *value;
};

Origin origin_of(PlannerInfo *root, const Operand &operand, const Path *leaf, int column);

}  // namespace tpset::planner
