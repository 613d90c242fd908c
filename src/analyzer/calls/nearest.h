// tp_nearest.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

extern const Kind kNearest;

TimedRows analyze_nearest(Context &context, const Call &call);

}  // namespace tpset::analyzer
