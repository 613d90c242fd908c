// tp_states, which makes a history of a log.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

TimedRows analyze_states(Context &context, const Call &call);

}  // namespace tpset::analyzer
