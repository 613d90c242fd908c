#include "executor/nodes/gap.h"

#include <algorithm>
#include <utility>

extern "C" {
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
#include "utils/typcache.h"
}

namespace tpset::executor {
namespace {

using Kind = pg::Distance::Kind;
using Wide = __int128;

// The calendar repeats every 400 years, and in the far future so do the time zones' rules.
constexpr int64 kMonthsPerCycle = int64{400} * MONTHS_PER_YEAR;
constexpr int64 kDaysPerCycle = 146097;
constexpr int64 kMicrosecondsPerCycle = kDaysPerCycle * USECS_PER_DAY;

// Takes whole cycles from a value beyond 10,000 years, and returns how many.
template <typename Value>
Wide fold(Value &value, int64 cycle) {
    const Wide cycles = std::max<Wide>(value / cycle - 25, 0);
    value -= static_cast<Value>(cycles * cycle);
    return cycles;
}

// With a month as 30 days, as intervals compare.
Wide microseconds_in(const Interval &interval) {
    return (Wide{interval.month} * DAYS_PER_MONTH + interval.day) * USECS_PER_DAY + interval.time;
}

uint64 at_most_all(Wide steps) {
    return static_cast<uint64>(std::min<Wide>(steps, UINT64_MAX));
}

int compare(Oid type, Datum a, Datum b) {
    return DatumGetInt32(
        FunctionCall2(&lookup_type_cache(type, TYPECACHE_CMP_PROC_FINFO)->cmp_proc_finfo, a, b));
}

Datum numeric_of(int64 value) {
    return NumericGetDatum(int64_to_numeric(value));
}

char *text_of(Datum value, Oid type) {
    Oid output = InvalidOid;
    bool is_varlena = false;
    getTypeOutputInfo(type, &output, &is_varlena);
    return OidOutputFunctionCall(output, value);
}

bool is_negative_or_nan(Datum value, Oid type) {
    switch (type) {
        case INTERVALOID:
            return microseconds_in(*DatumGetIntervalP(value)) < 0;
        case FLOAT8OID:
            return !(DatumGetFloat8(value) >= 0);
        case NUMERICOID:
            return numeric_is_nan(DatumGetNumeric(value)) ||
                   compare(type, value, numeric_of(0)) < 0;
        case MONEYOID:
            return DatumGetInt64(value) < 0;
        default:
            // The catalogs do not know a type's zero.
            return text_of(value, type)[0] == '-';
    }
}

// start <= end + gap, by the function that a window frame's RANGE uses.
bool in_range(PGFunction function, Datum end, Datum start, Datum gap) {
    return DatumGetBool(
        DirectFunctionCall5(function, start, end, gap, BoolGetDatum(false), BoolGetDatum(true)));
}

}  // namespace

void Gap::init(Oid range_type) {
    distance_ = pg::distance_of(range_type);
    collation_ = get_range_collation(range_type);
    if (!OidIsValid(distance_.function))
        return;
    if (distance_.kind == Kind::Subtraction &&
        object_aclcheck(ProcedureRelationId, distance_.function, GetUserId(), ACL_EXECUTE) !=
            ACLCHECK_OK)
        aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, get_func_name(distance_.function));
    fmgr_info(distance_.function, &function_);
}

void Gap::set(Datum value, bool is_null, Oid type) {
    if (is_null)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("gap must not be null"));
    value_ = value;
    if (type == TEXTOID) {
        const Const *read = pg::read_distance(distance_, TextDatumGetCString(value));
        value_ = read->constvalue;
        type = read->consttype;
    }
    if (is_negative_or_nan(value_, type))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("gap must be zero or more, not %s", text_of(value_, type)));

    kind_ = distance_.kind == Kind::Count && type == INTERVALOID ? Kind::Calendar : distance_.kind;
    is_plain_ = false;
    if (kind_ == Kind::Count)
        set_count();
    else if (kind_ == Kind::Calendar || kind_ == Kind::Clock)
        set_interval();
    else if (kind_ == Kind::None && compare(type, value_, numeric_of(0)) != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("gap must be 0 for points of type %s", format_type_be(distance_.point_type)),
                errdetail("The range type has no way to tell how far apart two points are."),
                errhint("Create it with a subtype_diff function."));
}

void Gap::set_count() {
    is_plain_ = true;
    steps_ = UINT64_MAX;
    // strtoull() stops at the point, and gives its greatest value for any beyond it.
    if (!numeric_is_inf(DatumGetNumeric(value_)))
        steps_ = strtoull(text_of(value_, NUMERICOID), nullptr, 10);
}

void Gap::set_interval() {
    const Interval *interval = DatumGetIntervalP(value_);
    const Oid point = distance_.point_type;
    const bool varies = kind_ == Kind::Calendar && !INTERVAL_NOT_FINITE(interval) &&
                        (interval->month != 0 || (interval->day != 0 && point == TIMESTAMPTZOID));
    is_plain_ = !varies && point != TIMETZOID;
    steps_ = at_most_all(microseconds_in(*interval) / (point == DATEOID ? USECS_PER_DAY : 1));
}

bool Gap::spans_slowly(Datum end, Datum start) {
    switch (kind_) {
        case Kind::Calendar:
            return spans_in_calendar(end, start);
        case Kind::Clock: {
            const auto in_utc = [](Datum point) {
                return DatumGetTimeTzADTP(point)->time +
                       DatumGetTimeTzADTP(point)->zone * USECS_PER_SEC;
            };
            return static_cast<uint64>(in_utc(start) - in_utc(end)) <= steps_;
        }
        case Kind::Float:
            return in_range(
                distance_.point_type == FLOAT4OID ? in_range_float4_float8 : in_range_float8_float8,
                end, start, value_);
        case Kind::Numeric:
            return in_range(in_range_numeric_numeric, end, start, value_);
        case Kind::Subtraction:
            return compare(distance_.type, FunctionCall2Coll(&function_, collation_, start, end),
                           value_) <= 0;
        case Kind::SubtypeDiff:
            return DatumGetFloat8(FunctionCall2Coll(&function_, collation_, start, end)) <=
                   DatumGetFloat8(value_);
        default:
            return false;
    }
}

// Months and days are added as the + operator adds them, but to a time at which it cannot overflow.
bool Gap::spans_in_calendar(Datum end, Datum start) const {
    const auto microseconds_at = [&](Datum point) {
        return distance_.point_type == DATEOID ? Wide{DatumGetDateADT(point)} * USECS_PER_DAY
                                               : Wide{DatumGetTimestamp(point)};
    };
    Interval part = *DatumGetIntervalP(value_);
    Wide from = microseconds_at(end);
    const int64 time = std::exchange(part.time, 0);
    const Wide cycles = fold(from, kMicrosecondsPerCycle) + fold(part.month, kMonthsPerCycle) +
                        fold(part.day, kDaysPerCycle);
    const Timestamp reached = DatumGetTimestamp(DirectFunctionCall2(
        distance_.point_type == TIMESTAMPTZOID ? timestamptz_pl_interval : timestamp_pl_interval,
        TimestampGetDatum(static_cast<Timestamp>(from)), IntervalPGetDatum(&part)));
    return microseconds_at(start) <= reached + cycles * kMicrosecondsPerCycle + time;
}

}  // namespace tpset::executor
