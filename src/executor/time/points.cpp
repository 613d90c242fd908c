#include "executor/time/points.h"

#include <algorithm>

extern "C" {
#include "utils/date.h"
#include "utils/fmgrprotos.h"
}

namespace tpset::executor {
namespace {

// The calendar repeats every 400 years, and in the far future so do the time zones' rules.
constexpr int64 kMonthsPerCycle = int64{400} * MONTHS_PER_YEAR;
constexpr int64 kDaysPerCycle = 146097;
constexpr int64 kMicrosecondsPerCycle = kDaysPerCycle * USECS_PER_DAY;

// Takes whole cycles from a value beyond 10,000 years, and returns how many.
Wide fold(Wide &value, int64 cycle) {
    constexpr int kKept = 25;
    if (value < Wide{cycle} * kKept)
        return 0;
    const Wide cycles = value / cycle - kKept;
    value -= cycles * cycle;
    return cycles;
}

}  // namespace

Limits limits_of(Oid point_type) {
    switch (point_type) {
        case INT2OID:
            return {PG_INT16_MIN, PG_INT16_MAX};
        case INT4OID:
            return {PG_INT32_MIN, PG_INT32_MAX};
        case DATEOID:
            return {DATETIME_MIN_JULIAN - POSTGRES_EPOCH_JDATE,
                    DATE_END_JULIAN - POSTGRES_EPOCH_JDATE - 1};
        case TIMESTAMPOID:
        case TIMESTAMPTZOID:
            return {MIN_TIMESTAMP, END_TIMESTAMP - 1};
        case TIMEOID:
        case TIMETZOID:
            return {0, USECS_PER_DAY};
        default:
            return {PG_INT64_MIN, PG_INT64_MAX};
    }
}

int64 integer_of(Datum point, Oid point_type) {
    switch (point_type) {
        case INT2OID:
            return DatumGetInt16(point);
        case INT4OID:
        case DATEOID:
            return DatumGetInt32(point);
        case TIMETZOID:
            return DatumGetTimeTzADTP(point)->time +
                   DatumGetTimeTzADTP(point)->zone * USECS_PER_SEC;
        default:
            return DatumGetInt64(point);
    }
}

Wide mean_microseconds_in(const Interval &interval) {
    return Wide{interval.month} * (kMicrosecondsPerCycle / kMonthsPerCycle) +
           Wide{interval.day} * USECS_PER_DAY + interval.time;
}

// Months and days are added by the server, but to a time at which that cannot overflow.
Wide calendar_sum(Datum point, Oid point_type, const Interval &interval, Wide times) {
    Wide from = Wide{integer_of(point, point_type)} * step_of(point_type);
    Wide months = interval.month * times;
    Wide days = interval.day * times;
    Wide cycles = fold(months, kMonthsPerCycle) + fold(days, kDaysPerCycle);

    // The way back must not be longer than what is left of `from`.
    const Wide back = std::min<Wide>(months * 31, 0) + std::min<Wide>(days, 0);
    Wide spare = from + back * USECS_PER_DAY;
    const Wide spared = fold(spare, kMicrosecondsPerCycle);
    from -= spared * kMicrosecondsPerCycle;
    cycles += spared;
    if (from >= END_TIMESTAMP || months < PG_INT32_MIN || days < PG_INT32_MIN)
        ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
                errmsg("timestamp out of range"));

    Interval part = {0, static_cast<int32>(days), static_cast<int32>(months)};
    const Timestamp reached = DatumGetTimestamp(DirectFunctionCall2(
        point_type == TIMESTAMPTZOID ? timestamptz_pl_interval : timestamp_pl_interval,
        TimestampGetDatum(static_cast<Timestamp>(from)), IntervalPGetDatum(&part)));
    return reached + cycles * kMicrosecondsPerCycle + interval.time * times;
}

}  // namespace tpset::executor
