// Plain SQL, meant at every instant and in every possible world.
//
// The server parses the query (parse.h), and each level of it is translated into a bag of rows
// (select.h, bag.h). Only where rows must be seen together does a bag go through a sweep: in outer
// joins (joins.h), subqueries (subqueries.h), aggregates (grouping.h), set operations
// (set_operations.h), and at the end, to merge the rows of each fact.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// For a call of tp_query or tp_view.
Sweep *analyze_sql(Context &context, const Call &call);

// `text` is nullptr for a stored query.
Sweep *translate_query(Context &context, const Query *rewritten, const char *text);

}  // namespace tpset::analyzer
