// The statements of tp_for_portion, prepared. A session keeps those that it has used last.
#pragma once

#include "maintain/portion/rewrite.h"
#include "maintain/statement.h"

namespace tpset::maintain {

struct PortionPlans {
    MemoryContext memory;
    const char *text;
    RawStmt *written;
    Narrowing narrowing;
    CachedPlanSource *search;  // or nullptr
    CachedPlanSource *change;
    CachedPlanSource *insertion;
};

// Locks the target. The plans belong to the current memory context until they are handed back, so
// that neither an error nor a trigger that cuts portions of its own can disturb them.
PortionPlans *borrow_plans(const algebra::Extension &extension, const char *text,
                           const List *argument_types);
void hand_back(PortionPlans *plans);

}  // namespace tpset::maintain
