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

    // Whether the points are integers at heart.
    bool counts_steps() const {
        return kind == Kind::Count || kind == Kind::Calendar || kind == Kind::Clock;
    }

    // Whether adding it to a point needs no operator from the catalogs.
    bool is_built_in() const {
        return counts_steps() || kind == Kind::Float || kind == Kind::Numeric;
    }

    // The order of two values of `type`.
    int compare(Datum a, Datum b) const;
};

// Between dates it is a Count, but an interval will do too.
Distance distance_of(Oid range_type);

// The function of the operator "+" or "-" that moves a point by a distance that is not built in.
// An error if there is none.
Oid adding_function(Oid range_type, const char *sign);

// Make a function ready to be called, and check that the user may call an operator's.
void prepare_operator(Oid function, FmgrInfo &info);
void prepare_difference(const Distance &distance, FmgrInfo &info);

// What a string says, as a constant of one of the distance's types. Before version 17 an interval
// cannot be infinite, so 'infinity' is read as a numeric.
Const *read_distance(const Distance &distance, char *text);

}  // namespace tpset::pg
