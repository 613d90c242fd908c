// Calls that cannot be planned with their statement: an operand is a parameter or a variable or
// a transition table, or the call stands in ROWS FROM or WITH ORDINALITY. Such a call is replaced
// by tp_deferred(), an ordinary set-returning function. That plans the same call when its arguments
// are known, runs it under the statement's snapshot, and stores the rows.
#pragma once

#include "analyzer/context.h"

namespace tpset::planner {

// tp_deferred(NULL::result, shape, ROW(arguments..., names of WITH queries...)). The shape lists
// the calls in prefix order: a function and its number of arguments, or 0 for any other argument.
FuncExpr *deferred_call(const analyzer::Call &call, const analyzer::Scope &scope);

void run_deferred(FunctionCallInfo fcinfo);

}  // namespace tpset::planner
