#pragma once

#include <cstddef>

#include "sort/row_store.h"

namespace tpset::sort {

// Puts the entries into the order of their rows. `scratch` has room for as many.
void radix_sort(const RowStore &store, Entry *entries, Entry *scratch, std::size_t count);

}  // namespace tpset::sort
