// What the calls that take a distance in time have in common.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Makes the call's argument `n` the operator's next one.
void add_distance(Context &context, const Call &call, int n, const char *name, Operator &op);

// What bears on a period, if rows are widened by two distances or shifted by one.
Node *source_period(const Algebra &algebra, const Node *period, const List *distances);

// Suits any type of time.
Node *no_distance();

}  // namespace tpset::analyzer
