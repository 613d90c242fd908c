// Taking out of a tree the conditions that tie it to an outer row, so that it can be read once.
#pragma once

#include "algebra/operators.h"

#include <optional>

namespace tpset::rewrite {

using namespace algebra;

// Makes the bag's operators read no definition of it, but what that stands for.
void expand_in_operators(Bag &bag);

// Each of these changes its tree so that it reads none of the symbols `outer`, and appends to
// `lifted` the conditions that make up for it. They read the bag's symbols, or the operator's
// columns, of which there may then be more. On false, the tree is of no further use.
bool lift_from_bag(Algebra &algebra, Bag &bag, const Bitmapset *outer, List *&lifted);
bool lift_from_operator(Algebra &algebra, Operator &op, const Bitmapset *outer, List *&lifted);

// For the second side of a join: the conditions become the join's own.
bool lift_into_join(Algebra &algebra, Operator &join, const Bitmapset *outer);

// What the aggregates of an operator are over no rows, or NIL if that is not known of them all.
List *values_over_no_rows(const Operator &total);

// Whether such an operator has a row then, if that can be told now.
std::optional<bool> has_row_over_no_rows(const Operator &total);

}  // namespace tpset::rewrite
