// A second way to run a join. The sweep by itself tests all pairs of rows that are valid together.
// Here an ordinary join finds the pairs that meet the condition, with whatever index it has, and
// the sweep only puts them in order:
//
//     join(r, s, condition)  =  join(r, s', r's facts = s'.partner)
//     s' = SELECT s.*, r's facts AS partner FROM s, r WHERE s.t && r.t AND condition
//
// A row of s may come several times for one partner, which changes nothing in an OR. It would in
// the pairs of a bag, where s is joined with the distinct facts of r instead, whatever their times.
// A full join needs the rows of both sides that have no partner, and is not run this way.
#pragma once

#include "planner/bind.h"

namespace tpset::planner {

// The side whose rows are all in the result, and which is read twice.
inline Side outer_side(const Sweep &join) {
    return join.operation == Operation::RightJoin ? kRight : kLeft;
}

// Both take a join that is not bound yet.
bool can_pair(const Sweep &join, const Extension &extension);
Sweep *pair_join(const Sweep &join, const Extension &extension);

}  // namespace tpset::planner
