// The analyzer's door: says what a call means, and nothing on how to run it.
#pragma once

#include "analyzer/context.h"

namespace tpset::analyzer {

// Whether the call's arguments are known well enough to analyze it before the statement runs.
bool can_analyze(const Call &call);

// `function` is the item in FROM that the call stands in.
Algebra analyze(const Call &call, const RangeTblFunction *function, const Scope &scope);

// For a call within what is being analyzed.
TimedRows analyze_call(Context &context, const Call &call);

}  // namespace tpset::analyzer
