// Where in time the rows of a call's tables lie, and how long they are, from their statistics.
#pragma once

#include "executor/nodes/period_spec.h"
#include "pg/axis.h"

extern "C" {
#include "nodes/pathnodes.h"
}

namespace tpset::planner {

struct TimeStatistics {
    executor::Spread spread;
    double row_length;  // that few rows exceed; 0 if it is not known
};

// Of all tables that the subqueries of `root` read, from entry number `first` on.
TimeStatistics time_statistics(const PlannerInfo *root, int first, const pg::Axis &axis);

}  // namespace tpset::planner
