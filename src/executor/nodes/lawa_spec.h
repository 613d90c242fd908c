// What the planner tells LAWA, beyond its SweepSpec.
#pragma once

#include "core/sweep/operation.h"
#include "executor/nodes/sweep_spec.h"

namespace tpset::executor {

extern const CustomScanMethods kLawaMethods;

struct LawaSpec {
    sweep::Operation operation;
    bool keeps_duplicates;  // a join of bags: rows with equal facts stay apart

    template <typename Visit>
    void fields(Visit visit) {
        visit(operation), visit(keeps_duplicates);
    }
};

}  // namespace tpset::executor
