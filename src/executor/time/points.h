// The built-in points of time that are integers at heart, and the calendar.
#pragma once

#include "pg/server.h"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/timestamp.h"
}

namespace tpset::executor {

// Holds any difference of two points. It is aligned like palloc()'s memory.
using Wide = int128;

template <typename Number>
int sign_of(Number number) {
    return (number > 0) - (number < 0);
}

// The first and the last finite point of a type.
struct Limits {
    int64 least;
    int64 greatest;

    bool hold(Wide point) const { return point >= least && point <= greatest; }
};

Limits limits_of(Oid point_type);

// An integer itself, days for a date, and else microseconds; for timetz those of UTC.
int64 integer_of(Datum point, Oid point_type);

// Of a date or a time, in microseconds.
inline int64 step_of(Oid point_type) {
    return point_type == DATEOID ? USECS_PER_DAY : 1;
}

inline double float_of(Datum point, Oid point_type) {
    return point_type == FLOAT4OID ? DatumGetFloat4(point) : DatumGetFloat8(point);
}

// With a month as 30 days, as intervals compare.
inline Wide microseconds_in(const Interval &interval) {
    return (Wide{interval.month} * DAYS_PER_MONTH + interval.day) * USECS_PER_DAY + interval.time;
}

// With a month as long as it is on average.
Wide mean_microseconds_in(const Interval &interval);

// A finite date or timestamp plus so many times an interval, as + gives it, in microseconds. The
// sum may lie past the type's last point.
Wide calendar_sum(Datum point, Oid point_type, const Interval &interval, Wide times);

}  // namespace tpset::executor
