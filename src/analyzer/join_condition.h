// The condition that a join's call has in a string.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Sets the sweep's condition.
void analyze_condition(Context &context, Sweep *sweep, const Const *text);

}  // namespace tpset::analyzer
