// Calls that cannot be planned with their statement: an operand is a parameter or a variable, or
// the call stands in ROWS FROM or WITH ORDINALITY. Such a call is replaced by tp_deferred(), an
// ordinary set-returning function. That plans the same call when its arguments are known, runs it
// under the statement's snapshot, and stores the rows.
#pragma once

#include "analyzer/call.h"

namespace tpset::planner {

// tp_deferred(NULL::result, shape, ROW(arguments...)). The shape lists the calls' functions in
// prefix order, with 0 for each argument that is not a call.
FuncExpr *deferred_call(const Call &call);

void run_deferred(FunctionCallInfo fcinfo);

}  // namespace tpset::planner
