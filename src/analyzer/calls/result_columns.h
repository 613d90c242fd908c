// Matches the columns that a call has in FROM with those of its rows.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Those of its column list, or of its row type.
TupleDesc columns_of(const RangeTblFunction *function);

// The rows' facts, time, lineage and probability, as TargetEntries with names that all differ.
List *natural_columns(const Algebra &algebra, const Call &call, const TimedRows &rows);

// An Output for each attribute. If `time` is given, they read that in the place of the rows' own.
List *match_result(const Algebra &algebra, const Call &call, const TimedRows &rows, TupleDesc tuple,
                   bool has_list, Node *time = nullptr);

}  // namespace tpset::analyzer
