#include "analyzer/calls/moves.h"

#include "analyzer/calls/distances.h"
#include "analyzer/calls/operand.h"
#include "executor/nodes/move_node.h"

namespace tpset::analyzer {
namespace {

Node *input_period(Algebra &algebra, const Operator &move, int /*input*/, Node *period) {
    return source_period(algebra, period, move.arguments);
}

TimedRows moved_rows(Context &context, const Call &call,
                     std::initializer_list<const char *> names) {
    Operator *move = operate(context, call, kMove);
    move->keeps_duplicates = true;
    for (const char *name : names)
        add_distance(context, call, 1 + list_length(move->arguments), name, *move);
    return timed_rows_of(move);
}

}  // namespace

const Kind kMove = [] {
    Kind kind = {"Move", Kind::RunsAs::Sweep, Kind::Facts::Keys, Kind::Clipped::RightWithin,
                 input_period};
    kind.node = &executor::kMoveMethods;
    return kind;
}();

TimedRows analyze_shift(Context &context, const Call &call) {
    return moved_rows(context, call, {"by"});
}

TimedRows analyze_widen(Context &context, const Call &call) {
    return moved_rows(context, call, {"before", "after"});
}

}  // namespace tpset::analyzer
