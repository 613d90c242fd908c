#include "analyzer/calls/nearest.h"

#include "analyzer/calls/distances.h"
#include "analyzer/calls/joins.h"

namespace tpset::analyzer {

// No period passes: a row of r is uncut, and its partner may lie anywhere near it.
const Kind kNearest = {"Nearest", Kind::RunsAs::Sweep, Kind::Facts::Joined};

TimedRows analyze_nearest(Context &context, const Call &call) {
    Operator *nearest = join_operands(context, call, kNearest);
    add_distance(context, call, 3, "at_most", *nearest);
    return timed_rows_of(nearest);
}

}  // namespace tpset::analyzer
