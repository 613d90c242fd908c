// A join's condition. Its equalities become the keys that group the sweep; the rest is checked on
// the rows that are valid together.
#pragma once

#include "analyzer/algebra.h"

namespace tpset::planner {

// Sets the sweep's condition and its operands' keys.
void analyze_condition(PlannerInfo *root, Sweep *sweep);

}  // namespace tpset::planner
