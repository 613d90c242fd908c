// The questions that can be asked of a lineage.
//
// `memory_limit` is in bytes and covers the work on the parts in which events repeat. Going past
// it is an Error, and so is a bare event, except in possible().
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/memory.h"
#include "core/lineage/format.h"

namespace tpset::probability {

double exact(lineage::View formula, std::size_t memory_limit);

// The same, or 0 if a glance is not enough. It is for an event, and for one operation on two.
double at_a_glance(lineage::View formula);

// The natural logarithm of that, also where it is too small for a double.
double logarithm(lineage::View formula, std::size_t memory_limit);

// Whether the probability is above 0, however slightly. A bare event may or may not hold.
bool possible(lineage::View formula, std::size_t memory_limit);

// P(formula | evidence). Impossible evidence is an Error.
double given(lineage::View formula, lineage::View evidence, std::size_t memory_limit);

struct Influence {
    lineage::Token event;
    double influence;  // P(formula | event) - P(formula | not event)
};

// In the order in which the events first occur.
Vector<Influence> influences(lineage::View formula, std::size_t memory_limit);

struct Enclosure {
    double low;
    double high;
};

// Certain to hold the probability, and at most `width` wide.
Enclosure bounds(lineage::View formula, double width, std::size_t memory_limit);

// Within `epsilon` of the probability, with confidence 1 - `delta`. Needs no limit: its memory
// is linear in the formula.
double sample(lineage::View formula, double epsilon, double delta, std::uint64_t seed);

// Within a factor of 1 +- `error` of the probability, with confidence 1 - `delta`. The limit is for
// the exact method, which is the last resort where samples would hardly ever hit.
double estimate(lineage::View formula, double error, double delta, std::uint64_t seed,
                std::size_t memory_limit);

}  // namespace tpset::probability
