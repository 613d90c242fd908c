// Reads the stale regions of a materialized table and of its view, and finds the difference.
//
//     SELECT * FROM view WHERE t && $1 AND key = ANY ($2)
//
// gives whole rows, with their true bounds, so none needs to be joined at a region's edge. The view
// is read as it is now, whatever has changed: doing a region twice does no harm, and so self-joins
// and changes to several tables need no cases of their own.
#pragma once

#include "maintain/kept/difference.h"
#include "maintain/kept/kept.h"

namespace tpset::maintain {

// Only as the owner, and under the active snapshot.
Writes compare_with_view(Kept &kept, Regions &regions);

}  // namespace tpset::maintain
