// GROUP BY, aggregates and HAVING.
#pragma once

#include "analyzer/sql/correlation.h"

namespace tpset::analyzer {

// A row for each group of `rows.bag` that passes `having`, with the outputs over the groups' keys
// and aggregates. All the expressions may still have subqueries, and the outputs keep theirs.
Rows group(Sql &sql, Rows rows, const List *keys, const List *having, Outer *outer);

// Whether the values that it takes in all worlds can be listed.
bool can_enumerate(const Aggref *aggregate);

// Whether it may stand in expected().
bool has_expectation(const Node *node);

// SELECT bool_or(truth) FROM the bag.
Sweep *any_is_true(Sql &sql, const Bag &bag, Node *truth);

}  // namespace tpset::analyzer
