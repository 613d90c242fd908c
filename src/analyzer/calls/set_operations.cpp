#include "analyzer/calls/set_operations.h"

#include "analyzer/calls/operand.h"

namespace tpset::analyzer {

TimedRows analyze_set_operation(Context &context, const Call &call) {
    return timed_rows_of(operate(context, call, kSetOperation));
}

TimedRows distinct_rows(Context &context, const char *name, const TimedRows &rows) {
    check_sortable(rows);
    Operator *distinct = make_operator(context.algebra, kSetOperation, name, rows.time_type,
                                       pg::list_of({pg::allocated<Input>(rows)}));
    distinct->is_result = true;
    return timed_rows_of(distinct);
}

}  // namespace tpset::analyzer
