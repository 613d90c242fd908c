// Rows whose shared events let few sets of them hold together, such as the alternatives of a
// choice.
#pragma once

#include <cstdint>

#include "core/base/memory.h"
#include "core/lineage/format.h"

namespace tpset::aggregate {

// Of a set of worlds. One can be possible and yet too unlikely for a double.
struct Mass {
    double probability = 0;  // NaN if it depends on a bare event
    bool possible = false;

    void add_product(Mass a, Mass b) {
        probability += a.probability * b.probability;
        possible |= a.possible && b.possible;
    }
};

// The sets of its rows that some world has.
using Tie = Map<Vector<std::uint32_t>, Mass>;

// Takes their rows out of `rows`, which are places in `lineages`. What would take long to try
// stays.
Vector<Tie> take_ties(const Vector<lineage::View> &lineages, Vector<std::uint32_t> &rows);

}  // namespace tpset::aggregate
