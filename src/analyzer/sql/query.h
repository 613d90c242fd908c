// Plain SQL, meant at every instant and in every possible world.
//
// The server parses the query (parse.h), and each level of it is translated into a bag of rows
// (select.h). Only where rows must be seen together does a bag become the input of an operator: in
// outer joins (from.h), subqueries (subqueries.h), aggregates (grouping.h), set operations
// (set_operations.h), and at the end, to merge the rows of each fact.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

TimedRows analyze_query(Context &context, const Call &call);
TimedRows analyze_view(Context &context, const Call &call);

// For a query as parse_sql() gives it, which stays as it is.
TimedRows translate_text(Context &context, const Query *parsed, const char *text);

}  // namespace tpset::analyzer
