// Turns formulas into a circuit. Whatever has no repeated event in it is evaluated on the way and
// becomes a single variable, so the circuit holds only the part that is hard.
#pragma once

#include <cstddef>
#include <initializer_list>

#include "core/lineage/events.h"
#include "core/probability/circuit.h"

namespace tpset::probability {

enum class Purpose {
    Possibility,  // events may be bare
    Probability,
    Influence,  // events at 0 and 1 stay variables, and the tape records
};

enum class CircuitForm { AsWritten, Factored };

[[noreturn]] void refuse_bare_event(Bytes name);

// The formulas must outlive the problem.
struct Problem {
    Problem(std::initializer_list<lineage::View> formulas, Purpose purpose,
            std::size_t memory_limit, CircuitForm form = CircuitForm::AsWritten);

    Budget budget;
    Tape tape;
    Circuit circuit;
    lineage::Events events;
    Vector<Value> event_values;  // by EventId
    Vector<Literal> roots;       // by formula
    bool factored = false;       // whether that has changed anything
};

}  // namespace tpset::probability
