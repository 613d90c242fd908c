// Whether a materialized table may differ from its view. This waits for no writer.
#pragma once

#include "maintain/kept/record.h"

namespace tpset::maintain {

// By the active snapshot. Also true if that holds of a materialized table below it.
bool is_pending(const Extension &extension, const Record &record);

}  // namespace tpset::maintain
