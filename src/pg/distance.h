// How the distance between two points of a range type is measured.
#pragma once

#include "pg/nodes.h"

namespace tpset::pg {

struct Distance {
    enum class Kind {
        Count,        // of integers or days, as a numeric
        Calendar,     // between timestamps, as an interval
        Clock,        // between times of day, as an interval
        Float,        // as a float8
        Numeric,      // as a numeric
        Subtraction,  // by the points' own minus operator
        SubtypeDiff,  // by the range type's function of that name, as a float8
        None,         // only a distance of 0 can be told
    };

    Kind kind;
    Oid type;
    Oid point_type;
    Oid function;  // for Subtraction and SubtypeDiff
};

// Between dates it is a Count, but an interval will do too.
Distance distance_of(Oid range_type);

// What a string says, as a constant of one of the distance's types.
Const *read_distance(const Distance &distance, char *text);

}  // namespace tpset::pg
