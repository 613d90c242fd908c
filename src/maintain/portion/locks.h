// Makes concurrent portions of one row take turns.
//
// Under READ COMMITTED, a statement that has waited for a row goes on with the row's new version,
// but does not see the leftovers beside it. So the rows are locked first, and if another
// transaction has changed one, the search begins again with a snapshot that has those.
#pragma once

#include "maintain/portion/rewrite.h"
#include "maintain/statement.h"

namespace tpset::maintain {

// Nullptr where a search would have effects of its own, or the rows have no place to be locked in.
CachedPlanSource *prepare_search(const RawStmt *change, const char *text, Narrowing &narrowing);

// Pushes the snapshot for the statement, a copy.
void push_snapshot_with_rows_locked(CachedPlanSource *search, ParamListInfo parameters);

}  // namespace tpset::maintain
