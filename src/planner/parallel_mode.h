// The server decides whether a statement may run in parallel mode before it has seen the operands.
// This takes the decision back when one of them turns out to be parallel unsafe.
#pragma once

#include "pg/server.h"

namespace tpset::planner {

void forbid_parallel_mode(PlannerInfo *root);

void install_parallel_hook();

}  // namespace tpset::planner
