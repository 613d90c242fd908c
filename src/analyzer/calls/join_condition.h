// The condition that a join's call has in a string.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Sets the sweep's condition.
void analyze_condition(Context &context, Sweep *sweep, const Const *text);

// Whether it makes text of a fact whose equal values may be spelt differently, as 1.0 and 1.00.
bool reads_spelling(const List *condition);

}  // namespace tpset::analyzer
