// Round positions on a time axis, and their labels.
#pragma once

#include <cstddef>
#include <string>

#include "core/base/memory.h"

namespace tpset::timeline {

using Position = double;

struct Axis {
    // Dates and timestamps are in seconds from 1970.
    enum class Unit { Integer, Number, Date, Timestamp };

    Unit unit;
    Position first;
    Position last;
};

struct Tick {
    Position position;
    std::string label;
};

// Ticks whose labels fit side by side into `columns` characters.
Vector<Tick> ticks_of(const Axis &axis, std::size_t columns);

// A position in full.
std::string position_text(Axis::Unit unit, Position position);

}  // namespace tpset::timeline
