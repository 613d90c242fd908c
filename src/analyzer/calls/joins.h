// The joins, whose calls have their condition in a string.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

TimedRows analyze_join(Context &context, const Call &call);

// An operator of that kind over the first two arguments, with the third as its condition.
Operator *join_operands(Context &context, const Call &call, const Kind &kind);

}  // namespace tpset::analyzer
