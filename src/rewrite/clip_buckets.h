// Moves a bag's periods into a call of tp_buckets, which can then cut a range that has an open end.
//
//     tp_timeslice(SELECT bucket FROM r, tp_buckets(r.t, 10), P)
//     tp_timeslice(SELECT bucket FROM r, tp_buckets(r.t * P, 10), P)
#pragma once

#include "algebra/tree.h"

namespace tpset::rewrite {

// Leaves any other operator alone, and so too a call whose `part` is read.
void clip_buckets(const algebra::Bag &bag, const List *outputs, algebra::Operator &op);

}  // namespace tpset::rewrite
