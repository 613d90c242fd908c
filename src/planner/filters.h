// Moves filters on facts into the operands. Facts never interact in a set operation, so leaving
// one out of the operands changes nothing for the others. A filter ends up in a leaf's WHERE,
// where the server keeps it behind security barriers and row-level security as usual.
//
// There it sees rows that the result never has, so only a filter that cannot fail moves.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// The clause over the sweep's columns, or nullptr if it cannot move at all. Columns of other
// relations become outer references, for a parameterized path.
Node *filter_over_sweep(const BoundCall &call, const RestrictInfo *clause);

// The filter as it applies to one operand's rows, or nullptr if it does not.
Node *filter_over_operand(const Sweep *sweep, Side side, const Node *filter);

// Whether the leaves will apply the filter so thoroughly that the result needs no second look.
bool is_absorbed(const Sweep *sweep, const Node *filter);

// Whether the filter reads that column of the sweep.
bool reads_column(const Sweep *sweep, const Node *filter, int column);

}  // namespace tpset::planner
