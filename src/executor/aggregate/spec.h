// What the planner tells TPAggregate, beyond its SweepSpec.
//
// The one input is a bag. Its layout's keys are those of GROUP BY, and its facts are the columns
// that the aggregates read.
#pragma once

#include "executor/nodes/sweep_spec.h"

namespace tpset::executor {

extern const CustomScanMethods kAggregateMethods;

struct AggregateSpec {
    // Aggrefs as the parser makes them. Each argument and filter is a Var whose varattno is a
    // column of the input. Direct arguments are placeholders for the kArguments, in order.
    List *aggregates;
    List *expected;  // the positions, from 0, of those that stand in expected() and so are float8
    int shown;       // the first so many are facts of the result; only HAVING reads the others
    bool grouped;    // if not, there is a row at every instant
    bool uncertain;

    // Whether something computes with the shown results. Those that are equal but not the same, as
    // '1 month' and '30 days' are, then stay apart; over uncertain rows they may overlap in time.
    bool keeps_spelling = false;

    template <typename Visit>
    void fields(Visit visit) {
        visit(aggregates), visit(expected), visit(shown), visit(grouped), visit(uncertain);
        visit(keeps_spelling);
    }
};

}  // namespace tpset::executor
