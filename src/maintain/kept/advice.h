// Tells the user what would make a materialized table cheaper to keep.
#pragma once

#include "maintain/kept/kept.h"

namespace tpset::maintain {

// A notice for each table below in which no index finds a region, or whose changes have none.
void advise_indexes(const Kept &kept);

}  // namespace tpset::maintain
