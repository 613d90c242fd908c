// How the columns that a call has in the statement come from its top sweep.
#pragma once

#include "analyzer/algebra.h"

namespace tpset::planner {

struct ResultColumn {
    const char *name;
    int source;  // the sweep's column; 0 for a dropped one
    bool is_fact;
    Node *value;  // over the sweep's columns; nullptr if the source can be used as it is
    Node *check;  // true if `value` equals the source; nullptr if it always does
};

struct Result {
    Index relation;
    TupleDesc tuple;
    ResultColumn *columns;  // by attribute number - 1

    // The source if the attribute is a fact that no conversion has changed, else 0.
    int fact_behind(const Sweep *sweep, AttrNumber attribute) const;
};

Result *match_result(PlannerInfo *root, const Sweep *sweep, Index relation,
                     const RangeTblFunction *function);

// The columns of a function in FROM.
TupleDesc columns_of(const RangeTblFunction *function);

}  // namespace tpset::planner
