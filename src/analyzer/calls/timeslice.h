// tp_timeslice: a period on the operand's bag. rewrite/slices.cpp takes it down to the tables.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

TimedRows analyze_timeslice(Context &context, const Call &call);

}  // namespace tpset::analyzer
