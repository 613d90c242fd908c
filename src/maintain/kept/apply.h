// Writes a difference to a materialized table, and keeps everyone else from writing to it.
#pragma once

#include "maintain/kept/difference.h"
#include "maintain/kept/kept.h"

namespace tpset::maintain {

// Only as the owner, and under the snapshot of the comparison. AFTER triggers fire when all rows
// are written. Returns their number.
uint64 apply_writes(Kept &kept, const Writes &writes);

// The trigger tp_guard: fails unless the statement is one of apply_writes().
void guard(const TriggerData &trigger);

}  // namespace tpset::maintain
