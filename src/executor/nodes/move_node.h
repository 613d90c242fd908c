// TPMove has no spec of its own. Its arguments are one distance for a shift, or two for a widening.
#pragma once

#include "executor/nodes/spec.h"

namespace tpset::executor {

extern const CustomScanMethods kMoveMethods;

}  // namespace tpset::executor
