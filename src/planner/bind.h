// The planner's door: ties an algebra to the statement that is being planned.
//
// It does for the algebra's queries and expressions what standard_planner() and the plan cache do
// for the statement's own: notes dependencies, privileges and parallel hazards, simplifies
// expressions and plans their subqueries.
#pragma once

#include "analyzer/algebra.h"
#include "pg/expressions.h"

extern "C" {
#include "nodes/pathnodes.h"
}

namespace tpset::planner {

using analyzer::add_column;
using analyzer::Algebra;
using analyzer::column_at;
using analyzer::expression_at;
using analyzer::Operand;
using analyzer::Sweep;
using sweep::kLeft;
using sweep::kRight;
using sweep::Operation;
using sweep::Side;

// A copy of an algebra in which no symbol is left, each sweep's columns belong to an entry of the
// range table, and joins have their keys.
struct BoundCall {
    Index relation;  // the item in FROM
    const Sweep *sweep;
    analyzer::Result result;
    List *functions;

    // The sweep's column if the attribute is a fact that no conversion can have changed, else 0.
    int fact_behind(AttrNumber attribute) const;
};

// What the algebra has in the place of one of its symbols.
Node *value_of(const Algebra &algebra, int symbol);

// Makes the plan depend on what the algebra names.
void note_dependencies(PlannerInfo *root, const Algebra &algebra);

// Makes the plan lock the tables and views that `queries` name, and check their privileges.
void check_tables(PlannerInfo *root, const List *queries);

const BoundCall *bind(PlannerInfo *root, const RelOptInfo *rel, const Algebra &algebra);

// A query as a subquery of `root`, outside its join tree.
RelOptInfo *add_subquery(PlannerInfo *root, Query *query);

}  // namespace tpset::planner
