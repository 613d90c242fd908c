// Subqueries in expressions, over time-bound or uncertain rows.
//
// In general such a subquery becomes a table that has exactly one row, its value, at each instant
// and in each world. An aggregate without GROUP BY is such a table already, and EXISTS, ANY and ALL
// are the greatest truth value among their rows. It is joined laterally, and so run for each outer
// row, as the server would run the subquery. The common shapes run once instead (correlation.h).
#pragma once

#include "analyzer/sql/bag.h"

namespace tpset::analyzer {

bool has_subquery(const Sql &sql, const void *expression);

struct SplitConditions {
    List *plain;
    List *with_subqueries;
};

SplitConditions split_conditions(const Sql &sql, const List *conditions);

// The expressions with symbols in the place of those subqueries, and joins in `bag` that define
// them. The bag keeps only what they read.
List *replace_subqueries(Sql &sql, Bag &bag, const List *expressions);

// Keeps the rows for which all conditions hold.
void filter_by_subqueries(Sql &sql, Bag &bag, const List *conditions, const Bitmapset *wanted);

}  // namespace tpset::analyzer
