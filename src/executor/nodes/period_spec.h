// What the planner tells TPPeriod.
#pragma once

#include "executor/nodes/spec.h"

#include <algorithm>

namespace tpset::executor {

extern const CustomScanMethods kPeriodMethods;

// The lists in the node's custom_exprs. The first four have points, which say what the filter asks
// of a row's bounds; "after" and "before" include the point itself, and NULL says nothing.
enum PeriodLimit { kEndsAfter, kStartsBefore, kStartsAfter, kEndsBefore, kOnlyIf, kPeriodLimits };

// Where the tables' rows lie, in the numbers of pg/axis.h: quantiles of their starts and of their
// ends, as Floats. Without statistics it has none.
struct Spread {
    List *starts;
    List *ends;

    // Of the rows, those that are valid somewhere between these two.
    double share_between(double from, double until) const {
        return std::max(0.0, share_before(starts, until) - share_before(ends, from));
    }

    static double share_before(const List *quantiles, double position) {
        const auto at = [&](int i) { return floatVal(list_nth(quantiles, i)); };
        int passed = 0;
        while (passed < list_length(quantiles) && at(passed) < position)
            passed++;
        if (passed == 0 || passed == list_length(quantiles))
            return passed == 0 ? 0 : 1;
        return (passed - 1 + (position - at(passed - 1)) / (at(passed) - at(passed - 1))) /
               (list_length(quantiles) - 1);
    }
};

// Stands for an infinite bound among the quantiles.
constexpr double kFarAway = 1e300;

// With more of the rows than this in a period, it is as well to sweep them all.
constexpr double kWidestShare = 0.5;

struct PeriodSpec {
    int parameter;      // through which the first child gets the period
    int time;           // the scan column, from 0
    bool needs_bounds;  // if not, nothing can tell a clipped row from the true one
    Spread spread;
    char *row_length;  // that few of the tables' rows exceed; 0 if it is not known
    char *round_cost;  // of a run of the first child on no rows, where that of the second is 1

    template <typename Visit>
    void fields(Visit visit) {
        visit(parameter), visit(time), visit(needs_bounds), visit(spread.starts);
        visit(spread.ends), visit(row_length), visit(round_cost);
    }
};

}  // namespace tpset::executor
