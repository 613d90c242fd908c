// Rows that are more than the events that they share, such as the alternatives of a choice. Trying
// each world of those events shows which of the rows can hold together.
#pragma once

#include <cstdint>

#include "core/base/memory.h"
#include "core/lineage/format.h"

namespace tpset::aggregate {

// The sets of its rows that some world has.
using Tie = Set<Vector<std::uint32_t>>;

// Takes their rows out of `rows`, which are places in `lineages`. What would take long to try
// stays.
Vector<Tie> take_ties(const Vector<lineage::View> &lineages, Vector<std::uint32_t> &rows);

}  // namespace tpset::aggregate
