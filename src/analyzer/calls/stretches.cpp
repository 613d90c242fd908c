#include "analyzer/calls/stretches.h"

#include "analyzer/calls/distances.h"
#include "analyzer/calls/operand.h"

namespace tpset::analyzer {
namespace {

// Whether a fact has held depends on the time before, and whether it lasts also on that after.
Node *input_period(Algebra &algebra, const Operator &op, int /*input*/, Node *period) {
    const Node *duration = pg::nth<Node>(op.arguments, 0);
    const Node *ahead = op.operation == Operation::Lasting ? duration : no_distance();
    return source_period(algebra, period, pg::list_of({ahead, duration}));
}

}  // namespace

const Kind kStretches = {"Stretches", Kind::RunsAs::Sweep, Kind::Facts::Keys,
                         Kind::Clipped::RightWithin, input_period};

TimedRows analyze_stretches(Context &context, const Call &call) {
    Operator *stretches = operate(context, call, kStretches);
    add_distance(context, call, 1, "duration", *stretches);
    return timed_rows_of(stretches);
}

}  // namespace tpset::analyzer
