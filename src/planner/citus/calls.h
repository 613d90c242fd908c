// Turns calls and their algebras into queries for the shards.
//
// Each function gives nullptr if a sweep would need rows of several shards. A query that it gives
// may still have other parts that Citus cannot push down: placement.h tells. `host` learns the
// queries and functions of the calls that are analyzed on the way.
#pragma once

#include "analyzer/call.h"
#include "planner/bind.h"

namespace tpset::planner::citus {

// With the columns of the algebra's result, and its symbols.
Query *result_query(PlannerInfo *root, Lowered &host, const Lowered &algebra);

// With the operand's columns.
Query *operand_query(PlannerInfo *root, Lowered &host, const Operand &operand);

// With a subquery in the place of each call and each reference to a sweep.
Query *without_calls(PlannerInfo *root, Lowered &host, const Query *query);

// A call in the FROM of any query in a tree.
std::optional<analyzer::Call> first_call(const void *tree);
std::optional<analyzer::Call> first_call(const RangeTblEntry *entry);

// A copy in which each view of tp_create_view has a pointer to its query, so that no other planner
// takes that for a subquery.
Node *with_views_taken(const Node *tree);

// The same, and with the SQL functions inlined that the server would inline behind Citus's back.
Query *with_tables_in_sight(PlannerInfo *root, const Query *query);
List *with_tables_in_sight(PlannerInfo *root, const List *expressions);

// Replaces the pointers by text, for a query that outlasts the planning. with_views_taken() undoes
// it.
Query *with_views_packed(const Query *query);

}  // namespace tpset::planner::citus
