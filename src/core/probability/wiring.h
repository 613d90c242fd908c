// A cone seen from below: where each node's value goes. Nodes are known by their positions.
#pragma once

#include <cstdint>

#include "core/base/lists.h"
#include "core/probability/circuit.h"

namespace tpset::probability {

struct Wiring {
    struct Wire {
        std::uint32_t gate;
        std::uint32_t input;  // which of the gate's
    };

    // `cone` must be the circuit's latest.
    Wiring(const Circuit &circuit, const Cone &cone);

    // Two orders of the variables that keep few nodes open. The first stays among neighbours, and
    // suits counts over groups of rows. The second starts farthest from the root, and suits
    // formulas that were built in rounds.
    Vector<std::uint32_t> variables_by_neighbourhood() const;
    Vector<std::uint32_t> variables_by_depth() const;

    const Circuit &circuit;
    const Cone &cone;

    // Of counts with the same inputs and weights, only the first has wires, and lists them all.
    Lists<Wire> outputs;
    Lists<std::uint32_t> counts;
};

}  // namespace tpset::probability
