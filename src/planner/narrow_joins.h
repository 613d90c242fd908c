// Lets a few keys on one side of a join restrict the tables of the other, before those are swept.
//
//     few LEFT JOIN (SELECT k, avg(v) FROM big GROUP BY k) USING (k)
//     few LEFT JOIN (SELECT k, avg(v) FROM big WHERE k IN (SELECT k FROM few) GROUP BY k) USING (k)
//
// The server then chooses between an index and a hash table. This is a rewrite like those of
// rewrite/passes.h, and leaves the lineages as they are, but it needs the planner's estimates.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

void narrow_joins(PlannerInfo *root, Algebra &algebra);

}  // namespace tpset::planner
