// The ways to run a tree of sweeps, and what they cost. These are the extension's own paths; the
// server's planner gets only the top one, as a CustomPath.
#pragma once

#include "executor/nodes/lawa_spec.h"
#include "planner/query_paths.h"

namespace tpset::planner {

using executor::KeyOrder;

struct SweepPath;

struct Estimate {
    double rows;  // in a parallel plan, for one process
    Cost startup_cost;
    Cost total_cost;
    int width;
    int disabled_nodes;
    bool parallel_safe;
    double keys = 1;  // of a parallel sweep: how many different ones it meets
};

enum class Sorting { None, Tuned, Stock };

// One operand: a leaf's path or a nested sweep's, and what puts it in order.
struct InputPath {
    Path *leaf;
    const SweepPath *nested;
    Sorting sorting;
    Estimate estimate;  // including the sort

    // Above 0 if each process of a parallel plan gets only a part of the rows.
    int workers() const;
};

struct SweepPath {
    const Sweep *sweep;
    KeyOrder order;
    InputPath inputs[2];
    Estimate estimate;
    bool parallel;
    int workers;            // that the leaves would like
    List *orderings = NIL;  // as in executor::Layout

    Span<InputPath> all_inputs() const { return {inputs, sweep->all_operands().size()}; }
};

// Sweeps that feed each other directly must agree on the order of keys, so there is a path for
// each order. The parent picks among them.
struct Choices {
    const SweepPath *native;    // the types' own order, which indexes have; always there
    const SweepPath *tuned;     // TPSort's order, if it can hash the keys and rank the time
    const SweepPath *parallel;  // likewise, if the leaves can be shared out
    bool has_index;

    const SweepPath *cheapest() const;
};

Choices plan_sweep(PlannerInfo *root, const Sweep *sweep, const Request &request);

// For a sweep whose operands the server has planned already.
Choices plan_sweep_over(PlannerInfo *root, const Sweep *sweep, const LeafPaths &left,
                        const LeafPaths &right);

// A tuned path whose sorts go on to put the keys into their types' order, as `orderings` vary it.
const SweepPath *with_ascending_keys(PlannerInfo *root, const SweepPath *tuned, List *orderings);

// The leaves' paths from left to right.
List *leaves_of(const SweepPath *path);

// Whether the path reads all of some operand before it returns a row.
bool sorts_an_operand(const SweepPath *path);

}  // namespace tpset::planner
