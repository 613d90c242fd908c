// tp_shift and tp_widen, which give each row a new time.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

extern const Kind kMove;

TimedRows analyze_shift(Context &context, const Call &call);
TimedRows analyze_widen(Context &context, const Call &call);

}  // namespace tpset::analyzer
