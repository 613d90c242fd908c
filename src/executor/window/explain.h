// TPWindow's own lines in EXPLAIN.
//
//     Window: rank() ORDER BY amount DESC
//     Keep: rank <= 3
//     Pruned By: p >= 0.5
#pragma once

#include "executor/window/spec.h"

namespace tpset::executor {

// `layout` is that of the node's input.
void explain_windows(const CustomScan *plan, const WindowsSpec &spec, const Layout &layout,
                     List *ancestors, ExplainState *out);

}  // namespace tpset::executor
