// A reference lets a query read an operator. It is a function in FROM whose first argument points
// to an algebra, and whose others are the values of that algebra's parameters. So the server's
// planner sees what the operator depends on, and comes to us for its paths, with the filters that
// it has found for it.
//
// The pointer lasts only while one statement is planned, and no plan keeps it.
#pragma once

#include "analyzer/call.h"
#include "planner/sweep.h"

namespace tpset::planner {

// Its columns are those that the operator shows, its time, its lineage and its probability.
RangeTblEntry *reference_to(const Algebra &algebra, const Operator &op);

// Its columns are the outputs of an algebra that has been simplified.
RangeTblEntry *reference_to(const Algebra &algebra);

// What a reference refers to, with its arguments as the values.
std::optional<Algebra> referred_to(const analyzer::Call &call);

// Whether a query has a reference anywhere.
bool has_reference(const Query *query);

}  // namespace tpset::planner
