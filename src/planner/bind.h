// The planner's door: ties an algebra to the statement that is being planned.
//
// It does for the algebra's queries and expressions what standard_planner() and the plan cache do
// for the statement's own: notes dependencies, privileges and parallel hazards, simplifies
// expressions and plans their subqueries.
#pragma once

#include "pg/expressions.h"
#include "planner/sweep.h"

extern "C" {
#include "nodes/pathnodes.h"
}

namespace tpset::planner {

// A copy of an algebra in which no symbol is left, each sweep's columns belong to an entry of the
// range table, and joins have their keys.
struct BoundCall {
    Index relation;  // the item in FROM
    const Sweep *sweep;
    Result result;
    List *functions;
};

// What the algebra has in the place of one of its symbols.
Node *value_of(const Lowered &algebra, int symbol);

// Makes the plan depend on what the algebra names.
void note_dependencies(PlannerInfo *root, const Lowered &algebra);

// Makes the plan lock the tables and views that `queries` name, and check their privileges.
void check_tables(PlannerInfo *root, const List *queries);

const BoundCall *bind(PlannerInfo *root, const RelOptInfo *rel, const Lowered &algebra);

// The same for a query over the algebra's parameters, which is to be planned below `root`.
Query *bind(PlannerInfo *root, const Lowered &algebra, const Query *query);

// A query as a subquery of `root`, outside its join tree.
RelOptInfo *add_subquery(PlannerInfo *root, Query *query);

}  // namespace tpset::planner
