// The two questions that the operations ask of a lineage.
#pragma once

#include <cstddef>

#include "lineage/format.h"

namespace tpset::probability {

// The exact probability. A bare event is an Error, and so is needing more than `memory_limit`
// bytes for the parts in which events repeat.
double exact(lineage::View formula, std::size_t memory_limit);

// Whether the probability is above 0, however slightly. A bare event may or may not hold.
bool possible(lineage::View formula);

}  // namespace tpset::probability
