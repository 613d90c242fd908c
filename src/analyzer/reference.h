// A reference lets a query read a sweep. It is a function in FROM whose first argument points to
// the algebra, and whose others are the values of the algebra's symbols. So the server's planner
// sees what the sweep depends on, and comes to us for its paths.
//
// The pointer has the type internal, which SQL cannot write. It lasts only while one statement is
// planned, and no plan keeps it.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Its columns are the sweep's facts, its time and, if it is uncertain, its lineage.
RangeTblEntry *reference_to(const Context &context, Sweep *sweep);

// Its columns are those of the algebra's result.
RangeTblEntry *reference_to(const Algebra &algebra);

// What a reference refers to, with its arguments as the values.
std::optional<Algebra> referred_to(const Call &call);

// Whether a query has a reference anywhere.
bool has_reference(const Query *query);

// Makes an operand that is a nested sweep into a query that refers to it.
void read_through_query(const Context &context, Operand &operand);

// A constant that points to something, and what a node points to if it is such a constant.
Node *make_pointer(const void *target);
void *pointee(const Node *node);

}  // namespace tpset::analyzer
