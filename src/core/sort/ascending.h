// Brings rows that are sorted by hash into the keys' own order, for ORDER BY.
//
// Comparing two keys can cost more than all else that is done with a row, as under a collation. So
// the rows of a key move as one group, and the groups are first sorted by a cheap guess at their
// order. A merge sort then has the last word. It needs one comparison for each group if the guess
// was right.
#pragma once

#include <cstddef>

#include "core/sort/radix.h"

namespace tpset::sort {

// The part of a sort's memory that must be left for this, if every row has a key of its own.
constexpr std::size_t kAscendingShare = 3;

// Changes the order in which `sorted` will give the store's rows. Sets the rows' codes to 0, and
// returns how much of `memory` it used.
std::size_t make_keys_ascend(RowStore &store, RadixSort &sorted, const Order &order,
                             std::size_t memory);

}  // namespace tpset::sort
