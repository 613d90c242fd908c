// The chance that no run of a sequence is all true, as in "50 frames in a row". Such a formula is
// too wide to eliminate. But with its terms in the right order each variable is in a range of
// them, and all that matters is how far the false variables so far have covered the terms:
//
//     terms    a&b&c   b&c&d   c&d&e
//     b false  |-------------|
//     e false                  |-----|
//
// Time and memory are linear in the formula. Nothing is subtracted.
#pragma once

#include <optional>

#include "core/probability/circuit.h"

namespace tpset::probability {

// Gives nothing unless the gate is an AND of negated ANDs of variables that has such an order.
std::optional<Value> chance_of_no_run(const Circuit &circuit, Node gate, Tape &tape);

}  // namespace tpset::probability
