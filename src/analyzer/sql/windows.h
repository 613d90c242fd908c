// Window functions. Over certain rows each window is an operator, with its own partitions. Over
// uncertain ones a single operator has them all, since the second of two would take each value
// that the first can give for a row of its own.
#pragma once

#include "analyzer/sql/sql.h"

namespace tpset::analyzer {

// The numbers of the target list's entries that the calls in the `wanted` ones need.
Bitmapset *read_by_windows(const Query *query, const Bitmapset *wanted);

// Refuses the extension's functions that look across time, if the rows have a time. It comes before
// the rows are grouped.
void check_one_instant(const Sql &sql, const Query *query, const Selection &rows);

// The rows, with a symbol in the place of each call in the outputs that are `wanted`, by their
// numbers from 1. There is an output for each entry of the target list. A window without an order
// has the `inherited` SortGroupClauses.
Selection with_windows(Sql &sql, const Query *query, const Selection &rows, const Bitmapset *wanted,
                       const List *inherited);

}  // namespace tpset::analyzer
