// Which part of a view's result does a change touch? The answer is worked out once for each place
// at which the view reads a table, by following a Touch (touch.h) from there to the top.
#pragma once

#include "maintain/kept/source.h"
#include "maintain/kept/survey.h"

namespace tpset::maintain {

// A list of Sources. Only as the owner.
List *find_sources(const Extension &extension, Survey &survey, const Shape &shape);

}  // namespace tpset::maintain
