// The sampling half of estimate().
#pragma once

#include <cstdint>
#include <optional>

#include "core/probability/circuit.h"

namespace tpset::probability {

// The probability of a gate or its negation, within a factor of 1 +- `error`, with confidence
// 1 - `delta`. Gives nothing as soon as it shows that this would take too long.
std::optional<double> estimate_by_proofs(Circuit &circuit, Literal root, double error, double delta,
                                         std::uint64_t seed);

}  // namespace tpset::probability
