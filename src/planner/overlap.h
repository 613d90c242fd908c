// How likely two rows are to be valid together. The server takes 0.5% for any two ranges, which
// says nothing about whether a join should test all such pairs.
#pragma once

#include "planner/query_paths.h"

namespace tpset::planner {

// From the histograms of two range columns. An origin without a planner is unknown.
Selectivity overlap_selectivity(Origin a, Origin b);

}  // namespace tpset::planner
