// From a call's arguments to the inputs of its operator.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Another call, or a constant that names a table or holds a query. Without `needs_time` its type
// of time may be invalid.
TimedRows analyze_operand(Context &context, const Call &call, Side side, bool needs_time = true);

// An operator of that kind over all of the call's operands, once they are seen to suit each other.
Operator *operate(Context &context, const Call &call, const Kind &kind);

}  // namespace tpset::analyzer
