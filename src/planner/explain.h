// What EXPLAIN says about the nodes.
#pragma once

#include "analyzer/algebra.h"

namespace tpset::planner {

// For SweepSpec::properties. `sources` are those of the node's scan columns.
List *describe_sweep(const Sweep *sweep, const List *sources);

char *describe_sort(const Operand &operand);

// The names of some of an operand's columns, with commas between them.
char *column_names(const Operand &operand, const List *numbers);

}  // namespace tpset::planner
