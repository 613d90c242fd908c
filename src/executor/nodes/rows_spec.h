// What the planner tells TPRows.
#pragma once

#include "executor/nodes/spec.h"

namespace tpset::executor {

extern const CustomScanMethods kRowsMethods;

// Its child has the node's scan columns, and then a check for each of the `checked_names`.
struct RowsSpec {
    List *functions;  // that the user must be allowed to execute
    List *checked_names;

    template <typename Visit>
    void fields(Visit visit) {
        visit(functions), visit(checked_names);
    }
};

}  // namespace tpset::executor
