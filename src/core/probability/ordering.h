// The order in which variable elimination takes a circuit's nodes.
#pragma once

#include <cstdint>
#include <optional>

#include "core/probability/circuit.h"

namespace tpset::probability {

// Positions in `cone`, which must be the circuit's latest; all but the root's. Gives nothing if it
// finds no order whose tables have about `max_entries` entries or fewer.
std::optional<Vector<std::uint32_t>> elimination_order(const Circuit &circuit, const Cone &cone,
                                                       double max_entries);

}  // namespace tpset::probability
