// What the planner tells TPBuckets. Its custom_exprs are the call's arguments, and its scan columns
// the bucket and the part.
#pragma once

#include "executor/nodes/spec.h"

namespace tpset::executor {

extern const CustomScanMethods kBucketsMethods;

struct BucketsSpec {
    Oid function;  // that the user must be allowed to execute

    template <typename Visit>
    void fields(Visit visit) {
        visit(function);
    }
};

}  // namespace tpset::executor
