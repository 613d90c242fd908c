// For the planner, which knows what the statement keeps of a result.
#pragma once

#include "algebra/operators.h"

namespace tpset::rewrite {

using namespace algebra;

// Its values are float8s that read only parameters.
struct Likelihood {
    List *thresholds = NIL;     // that p must reach
    Node *likeliest = nullptr;  // how many rows are kept, in the order of p DESC
};

// The operator whose probability is that of the algebra's rows, if a ranking below it can be
// pruned.
const Operator *prunable_result(const Algebra &algebra);

void prune_result(const Operator &result, const Likelihood &likelihood);

}  // namespace tpset::rewrite
