// tp_timeslice. Clipping commutes with whatever looks at one instant at a time, so it is done in
// the queries, where an index or partition pruning can use it. A plain filter on time could not
// move like that: a row outside it can still bound a window inside it.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Whether clipping the sweep's operands clips its result.
bool commutes_with_clipping(const Sweep *sweep);

// Clips the result of such a sweep to a point or a range.
void clip(Context &context, Sweep *sweep, Node *at);

// `time && other`, for a time of the query. A NULL time gets through, to be reported.
Expr *overlaps_or_is_null(const Query *query, const Node *time, const Node *other);

}  // namespace tpset::analyzer
