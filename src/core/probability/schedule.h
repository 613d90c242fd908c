// A circuit as a program that decides the variables one by one, and remembers as little as it can
// in between: a bit for each node that is begun or still needed, and a counter for each open count.
//
// Counts with the same inputs and weights have one counter. The widest counter is the *tally*,
// which frontier.h keeps apart from the rest of the state.
#pragma once

#include <cstdint>

#include "core/base/lists.h"
#include "core/probability/circuit.h"

namespace tpset::probability {

struct Schedule {
    static constexpr Node kNoVariable = 0;  // the constant true

    // A variable's bit is set if it is true, a gate's if it is false. "If" is short for "if bit
    // `source` differs from `flip`".
    struct Instruction {
        enum class Code : std::uint8_t {
            Set,           // bit `target`, if
            Add,           // `amount` to counter `target`, if; then keep it from `low` to `high`
            Tally,         // add `amount` to the tally, if
            Test,          // set bit `target` if counter `source` is below `amount`
            ClearBit,      // `target`
            ClearCounter,  // `target`
        };
        Code code;
        bool flip;
        std::uint32_t source;
        std::uint32_t target;
        std::int64_t amount = 0;
        std::int64_t low = 0;
        std::int64_t high = 0;
    };

    // Puts a variable into bit `target`, or with kNoVariable the finished tally into that counter.
    struct Step {
        Node variable;
        std::uint32_t target;
        std::int64_t low;  // afterwards, tallies beyond these are as good as these
        std::int64_t high;
    };

    // `cone` must be the circuit's latest, and its root a gate. With `set_aside`, variables that
    // only add 1 to the tally get no step.
    static Schedule of(const Circuit &circuit, const Cone &cone, bool set_aside);

    Vector<Literal> set_aside;
    std::int64_t first_low = 0;  // of the tally, with those added
    std::int64_t first_high = 0;
    Vector<Step> steps;
    Lists<Instruction> instructions;  // by step
    std::uint32_t bits = 1;           // bit 0 is the root's
    std::uint32_t counters = 0;
    double cost = 0;  // in states, if all settings could occur
};

}  // namespace tpset::probability
