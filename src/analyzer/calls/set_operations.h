// tp_union, tp_intersect, tp_except, tp_distinct and tp_windows.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

TimedRows analyze_set_operation(Context &context, const Call &call);

// The rows of each fact without overlaps, as the result of the call of that name.
TimedRows distinct_rows(Context &context, const char *name, const TimedRows &rows);

}  // namespace tpset::analyzer
