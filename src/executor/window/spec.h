// What the planner tells TPWindow, beyond its SweepSpec.
//
// The one input is a bag. Its layout's keys are the columns by which all windows are partitioned,
// and its facts are all else that is read or passed on. A scan column's source counts the keys,
// then the facts, and then the shown functions of one window after another.
#pragma once

#include "core/window/window.h"
#include "executor/nodes/sweep_spec.h"

namespace tpset::executor {

extern const CustomScanMethods kWindowMethods;

struct FactKey {
    int fact;  // from 0
    Oid less;  // InvalidOid if the type has no order; its bytes then decide
    Oid equal;
    Oid collation;
    bool nulls_first;

    template <typename Visit>
    void fields(Visit visit) {
        visit(fact), visit(less), visit(equal), visit(collation), visit(nulls_first);
    }
};

struct RankSpec {
    window::Numbering numbering;
    bool shown;

    template <typename Visit>
    void fields(Visit visit) {
        visit(numbering), visit(shown);
    }
};

// Has either ranks or functions.
struct WindowSpec {
    // Packed FactKeys: the rest of PARTITION BY, then ORDER BY, and then those that break ties.
    List *keys;
    int partition_keys;
    int order_keys;

    List *ranks;  // packed
    List
        *functions;  // WindowFuncs. Each argument and filter is a constant, or a Var of fact n + 1.
    List *frame;     // one WindowClause, of which only the frame counts; NIL for ranks

    template <typename Visit>
    void fields(Visit visit) {
        visit(keys), visit(partition_keys), visit(order_keys);
        visit(ranks), visit(functions), visit(frame);
    }
};

// What one of the kArguments is for.
struct WindowArgument {
    enum Use {
        Offset,
        Limit,  // it counts from the Offset, which comes before it
        Below,
        AtMost,
        Exactly,
        AtLeast,
        Above,
        FrameStart,
        FrameEnd,
        Probability,  // that a row of the statement must reach
        Likeliest,    // how many rows it keeps, in the order of p DESC
    };

    Use use;
    int window;
    int rank;

    template <typename Visit>
    void fields(Visit visit) {
        visit(use), visit(window), visit(rank);
    }
};

// Which rows the statement keeps of a ranking of uncertain rows (window::Demand).
struct DemandSpec {
    List *facts;  // those that the result's facts are known to have, from 0
    bool facts_have_rank;

    template <typename Visit>
    void fields(Visit visit) {
        visit(facts), visit(facts_have_rank);
    }
};

struct WindowsSpec {
    List *windows;    // packed; one if the rows are certain
    List *arguments;  // packed
    // For the first so many keys, the fact that has each row's own spelling of it, or -1.
    List *spellings;
    int read_facts;  // the spec names none but the first so many; the others are only passed on
    bool uncertain;
    List *demand;  // packed, or NIL

    template <typename Visit>
    void fields(Visit visit) {
        visit(windows), visit(arguments), visit(spellings), visit(read_facts);
        visit(uncertain), visit(demand);
    }
};

}  // namespace tpset::executor
