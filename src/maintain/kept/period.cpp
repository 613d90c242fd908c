#include "maintain/kept/period.h"

#include <algorithm>

#include "core/base/bytes.h"

extern "C" {
#include "catalog/pg_type.h"
#include "common/int.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
}

namespace tpset::maintain {
namespace {

struct WholeType {
    Oid type;
    int64 least;  // of the finite values
    int64 greatest;
};

constexpr WholeType kWholeTypes[] = {
    {INT2OID, PG_INT16_MIN, PG_INT16_MAX},
    {INT4OID, PG_INT32_MIN, PG_INT32_MAX},
    {INT8OID, PG_INT64_MIN, PG_INT64_MAX},
    {DATEOID, DATETIME_MIN_JULIAN - POSTGRES_EPOCH_JDATE,
     DATE_END_JULIAN - POSTGRES_EPOCH_JDATE - 1},
    {TIMEOID, 0, USECS_PER_DAY},
    {TIMESTAMPOID, MIN_TIMESTAMP, END_TIMESTAMP - 1},
    {TIMESTAMPTZOID, MIN_TIMESTAMP, END_TIMESTAMP - 1},
};

// More than is lost between a float8 and a numeric, which keeps 15 digits.
constexpr double kRelativeSlack = 1e-13;
constexpr double kLeastSlack = 1e-30;

const WholeType *whole_type(Oid type) {
    for (const WholeType &whole : kWholeTypes) {
        if (whole.type == type)
            return &whole;
    }
    return nullptr;
}

int64 open_end(int direction) {
    return direction < 0 ? PG_INT64_MIN : PG_INT64_MAX;
}

int64 whole_value(Datum point, Oid type) {
    return type == INT2OID                      ? DatumGetInt16(point)
           : type == INT4OID || type == DATEOID ? DatumGetInt32(point)
                                                : DatumGetInt64(point);
}

double real_value(Datum point, Oid type) {
    return DatumGetFloat8(
        type == FLOAT8OID ? point : DirectFunctionCall1(numeric_float8_no_overflow, point));
}

double beyond(double value, int direction) {
    return value + direction * (std::abs(value) * kRelativeSlack + kLeastSlack);
}

// With this, the bits of floats are in the floats' order. It is its own inverse.
int64 flip_negative(int64 bits) {
    return bits < 0 ? bits ^ PG_INT64_MAX : bits;
}

template <typename To, typename From>
To bits_of(From value) {
    return load<To>(reinterpret_cast<const char *>(&value));
}

}  // namespace

Scale::Scale(Oid range_type) {
    TypeCacheEntry *range = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
    const Oid type = getBaseType(range->rngelemtype->type_id);
    if ((whole_type(type) != nullptr || type == NUMERICOID || type == FLOAT8OID) &&
        range->rng_cmp_proc_finfo.fn_oid == lookup_type_cache(type, TYPECACHE_CMP_PROC)->cmp_proc) {
        range_ = range;
        point_type_ = type;
    }
}

int64 Scale::position(Datum point, double offset, int direction) const {
    Assert(is_known());
    offset = offset == 0 ? 0 : beyond(offset, direction);
    const WholeType *whole = whole_type(point_type_);
    if (whole == nullptr) {
        const double moved = beyond(real_value(point, point_type_), direction) + offset;
        return std::isfinite(moved) ? flip_negative(bits_of<int64>(moved)) : open_end(direction);
    }
    const double steps = direction < 0 ? std::floor(offset) : std::ceil(offset);
    const int64 value = whole_value(point, point_type_);
    int64 moved = 0;
    if (value < whole->least || value > whole->greatest || !FLOAT8_FITS_IN_INT64(steps) ||
        pg_add_s64_overflow(value, static_cast<int64>(steps), &moved))
        return open_end(direction);
    return moved;
}

Period Scale::period_of(Datum range) const {
    RangeBound lower;
    RangeBound upper;
    bool is_empty = false;
    range_deserialize(range_, DatumGetRangeTypeP(range), &lower, &upper, &is_empty);
    return {is_empty || lower.infinite ? PG_INT64_MIN : first_of(lower.val, 0),
            is_empty || upper.infinite ? PG_INT64_MAX : last_of(upper.val, 0)};
}

// The lower bound is inclusive and the upper one is not, as discrete range types want them.
RangeBound Scale::bound_beyond(int64 position, int direction) const {
    const bool is_lower = direction < 0;
    const RangeBound none = {0, true, false, is_lower};
    if (const WholeType *whole = whole_type(point_type_)) {
        const int64 inside = std::clamp(position, whole->least + 1, whole->greatest - 2);
        if (is_lower ? position <= whole->least + 1 : position >= whole->greatest - 2)
            return none;
        return {Int64GetDatum(inside + (is_lower ? -1 : 2)), false, is_lower, is_lower};
    }
    const double value = beyond(bits_of<double>(flip_negative(position)), direction);
    if (!std::isfinite(value))
        return none;
    const Datum point = Float8GetDatum(value);
    return {point_type_ == FLOAT8OID ? point : DirectFunctionCall1(float8_numeric, point), false,
            is_lower, is_lower};
}

Datum Scale::range_around(Period period) const {
    Assert(is_known() && period.first <= period.last);
    RangeBound lower = bound_beyond(period.first, -1);
    RangeBound upper = bound_beyond(period.last, 1);
    return RangeTypePGetDatum(range_serialize(range_, &lower, &upper, false, nullptr));
}

bool Scale::overlap(Datum a, Datum b) const {
    return range_overlaps_internal(range_, DatumGetRangeTypeP(a), DatumGetRangeTypeP(b));
}

}  // namespace tpset::maintain
