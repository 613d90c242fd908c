// Conditions that a row's time overlaps another, in the forms that indexes and partitions can use.
// A NULL time is an error where it is read.
#pragma once

#include "planner/sweep.h"

namespace tpset::planner {

// For a time of the query.
Expr *overlap_test(const Extension &extension, const Query *query, const Node *time,
                   const Node *other);

// The same for a period that is one value for the whole query, and what follows from it.
List *period_tests(const Extension &extension, const Query *query, const Node *time,
                   const Node *period);

}  // namespace tpset::planner
