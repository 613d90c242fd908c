// What the functions that print a lineage share.
#pragma once

#include "functions/arguments.h"

#include "core/lineage/outline.h"
#include "pg/settings.h"

namespace tpset::pg {

inline lineage::Sharing sharing() {
    return static_cast<lineage::Sharing>(settings::lineage_output);
}

// The first argument. Sharing a tree's repeats only to expand them again would be a waste.
inline lineage::View lineage_to_print(FunctionCallInfo fcinfo) {
    return sharing() == lineage::Sharing::Expanded ? stored_lineage(PG_GETARG_DATUM(0))
                                                   : lineage_argument(fcinfo, 0);
}

}  // namespace tpset::pg
