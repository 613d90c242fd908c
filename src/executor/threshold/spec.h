// What the planner tells TPThreshold, beyond its SweepSpec. The node's kArguments are the values
// that the inequality compares: r's, and then s's.
#pragma once

#include "core/sweep/operation.h"
#include "executor/nodes/sweep_spec.h"

namespace tpset::executor {

extern const CustomScanMethods kThresholdMethods;

struct ThresholdSpec {
    sweep::Operation operation;  // as threshold::make_join() takes it
    sweep::Side greater;         // the side whose value must be the greater one
    bool nulls_match;            // the inequality need only be not false
    Oid collation;

    template <typename Visit>
    void fields(Visit visit) {
        visit(operation), visit(greater), visit(nulls_match), visit(collation);
    }
};

}  // namespace tpset::executor
