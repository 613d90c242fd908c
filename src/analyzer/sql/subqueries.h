// Subqueries in expressions, over time-bound or uncertain rows.
//
// As a condition by itself, EXISTS, ANY or ALL is a semi or anti join. Elsewhere a subquery becomes
// a table that has exactly one row, its value, at each instant and in each world. An aggregate
// without GROUP BY is such a table already, and EXISTS, ANY and ALL are the greatest truth value
// among their rows. Either way the subquery reads the outer row, as if by LATERAL, until
// rewrite/unnest.cpp finds a way to run it once.
#pragma once

#include "analyzer/sql/sql.h"

namespace tpset::analyzer {

bool has_subquery(const Sql &sql, const void *expression);

struct SplitConditions {
    List *plain;
    List *with_subqueries;
};

SplitConditions split_conditions(const Sql &sql, const List *conditions);

// The expressions with symbols in the place of those subqueries, and joins in `bag` that define
// them.
List *replace_subqueries(Sql &sql, Bag &bag, const List *expressions);

// Keeps the rows for which all conditions hold.
void filter(Sql &sql, Bag &bag, const List *conditions);

}  // namespace tpset::analyzer
