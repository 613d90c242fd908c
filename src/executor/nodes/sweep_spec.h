// What the planner tells any node that sweeps.
#pragma once

#include "executor/nodes/sort_spec.h"

namespace tpset::executor {

// What a scan column holds. From 0 up, it is that fact: a key of a set operation, for a join one
// of r's facts and then s's, and for an aggregation one of the keys and then the aggregates.
enum Source : int {
    kTime = -1,
    kLineage = -2,
    kRightLineage = -3,
    kProbability = -4,
    kComputed = -5,  // the next of the kComputedColumns
};

struct SweepSpec {
    List *own;        // the packed spec of this kind of node
    List *functions;  // that the user must be allowed to execute
    List *layouts;
    List *sources;
    List *checked_names;  // of the kChecks
    bool leads;           // in a parallel plan: the top sweep, which claims the partitions
    List *properties;     // for EXPLAIN: label, text, label, text, ...

    template <typename Visit>
    void fields(Visit visit) {
        visit(own), visit(functions), visit(layouts), visit(sources);
        visit(checked_names), visit(leads), visit(properties);
    }
};

// The lists in the node's custom_exprs, all over its scan columns.
enum Expressions {
    kCondition,  // what remains of a join's, or an aggregation's HAVING
    kComputedColumns,
    kChecks,     // each true if a conversion to the result's type keeps the value
    kArguments,  // the gap of episodes, or the direct arguments of ordered-set aggregates
};

}  // namespace tpset::executor
