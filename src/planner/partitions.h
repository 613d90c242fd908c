// Operands that are partitioned alike on fact columns are swept partition by partition. The sorts
// are smaller, only one partition's are in memory at a time, and workers can take one each.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// The number of partitions if all leaves are partitioned alike, else 0. Also 0 if a filter reads
// the partition key, since pruning will then do more.
int common_partitions(PlannerInfo *root, const Sweep *sweep);

// Makes a leaf's query read one partition, still with the privileges that the parent requires.
void read_one_partition(PlannerInfo *root, Query *query, int partition);

}  // namespace tpset::planner
