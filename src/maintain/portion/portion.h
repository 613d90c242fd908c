// FOR PORTION OF, as in SQL:2011.
//
// The statement is narrowed to the period (rewrite.h), and what is left of the rows that it met
// is inserted (leftovers.h). AFTER triggers, and so foreign keys and materialized tables, wait
// until both are done.
#pragma once

#include "algebra/extension.h"

namespace tpset::maintain {

// The first of `values` is the period, and the others are $1, $2 and so on.
// Returns the number of rows that the statement met.
uint64 for_portion(const algebra::Extension &extension, const char *text, ParamListInfo values);

// Called by the narrowed statement. `table` and `position` may be invalid.
void meet_row(void *portion, HeapTupleHeader row, Oid table, ItemPointer position);

}  // namespace tpset::maintain
