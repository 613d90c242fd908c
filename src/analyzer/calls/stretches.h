// tp_held and tp_lasting, which look at the unbroken stretches of a fact.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

extern const Kind kStretches;

TimedRows analyze_stretches(Context &context, const Call &call);

}  // namespace tpset::analyzer
