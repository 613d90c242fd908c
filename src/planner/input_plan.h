// How a sweeping node reads an operand, and the sort that comes between them.
#pragma once

#include "planner/sweep_paths.h"

namespace tpset::planner {

executor::Layout layout_of(const SweepPath &path, Side side);

// `plan` gives the operand's columns. Puts on top of it the sort that the path calls for, if any.
Plan *sorted_input(const SweepPath &path, Side side, Plan *plan);

void set_estimate(Plan *plan, const Estimate &estimate);

}  // namespace tpset::planner
