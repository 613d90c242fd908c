// Runs a schedule in all worlds at once. Worlds that have left the same state behind are merged,
// so the cost follows the states that can occur, not those that the bits could spell. Each state
// has the chances of all tallies side by side.
//
// This is the method for counts, and for circuits that are too wide to eliminate but have few
// states. Nothing is subtracted.
#pragma once

#include <cstddef>
#include <optional>

#include "core/probability/circuit.h"
#include "core/probability/precision.h"

namespace tpset::probability {

// The chance of the root of `cone`, which must be the circuit's latest. Gives nothing once the
// memory or the time is worth more than `max_bytes` of the budget, which must have them.
std::optional<Value> advance_frontier(const Circuit &circuit, const Cone &cone,
                                      std::size_t max_bytes, Precision &precision, Tape &tape);

}  // namespace tpset::probability
