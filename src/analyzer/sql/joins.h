// Joins that need a sweep, since a row's lineage depends on all of its partners.
#pragma once

#include "analyzer/sql/bag.h"

namespace tpset::analyzer {

// The result has those symbols of `r` and `s` that are `wanted` or in the conditions. For a left
// join, `s` may read symbols of `r`.
Bag sweep_join(Sql &sql, Operation operation, Bag r, Bag s, const List *conditions,
               const Bitmapset *wanted);

// One row wherever `bag` has none, with NULL for each of the symbols `wanted`.
Bag padded(Sql &sql, const Bag &bag, const Bitmapset *wanted);

// With each of `symbols` replaced by the column of the sweep that has its position.
List *over_columns(const List *expressions, const List *symbols, const Sweep *sweep);

// The operands of nested ANDs.
List *conjuncts_of(Node *condition);

// Whether `test` is the equality by which its argument number `n` would be grouped.
bool is_grouping_equality(const Node *test, int n);

}  // namespace tpset::analyzer
