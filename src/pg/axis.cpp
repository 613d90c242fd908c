#include "pg/axis.h"

#include <algorithm>
#include <cmath>

extern "C" {
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"
}

namespace tpset::pg {

std::optional<Axis> Axis::of(Oid range_type) {
    TypeCacheEntry *range = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
    const Oid point = getBaseType(range->rngelemtype->type_id);
    for (const Oid known : {INT2OID, INT4OID, INT8OID, FLOAT4OID, FLOAT8OID, NUMERICOID, DATEOID,
                            TIMEOID, TIMESTAMPOID, TIMESTAMPTZOID}) {
        if (point == known && range->rng_cmp_proc_finfo.fn_oid ==
                                  lookup_type_cache(point, TYPECACHE_CMP_PROC)->cmp_proc)
            return Axis(range, point);
    }
    return std::nullopt;
}

double Axis::position(Datum point) const {
    const auto nan_last = [](double number) { return std::isnan(number) ? HUGE_VAL : number; };
    const auto far_if = [](bool is_infinite, double number) {
        return is_infinite ? std::copysign(HUGE_VAL, number) : number;
    };
    switch (point_) {
        case INT2OID:
            return DatumGetInt16(point);
        case INT4OID:
            return DatumGetInt32(point);
        case DATEOID:
            return far_if(DATE_NOT_FINITE(DatumGetDateADT(point)), DatumGetDateADT(point));
        case TIMESTAMPOID:
        case TIMESTAMPTZOID:
            return far_if(TIMESTAMP_NOT_FINITE(DatumGetTimestamp(point)),
                          static_cast<double>(DatumGetTimestamp(point)));
        case FLOAT4OID:
            return nan_last(DatumGetFloat4(point));
        case FLOAT8OID:
            return nan_last(DatumGetFloat8(point));
        case NUMERICOID:
            return nan_last(DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, point)));
        default:
            return static_cast<double>(DatumGetInt64(point));
    }
}

double Axis::position(const RangeBound &bound) const {
    return !bound.infinite ? position(bound.val) : bound.lower ? -HUGE_VAL : HUGE_VAL;
}

std::optional<Datum> Axis::point_at(double position) const {
    // The limits leave room for a canonical form that adds 1.
    const auto integer = [&](double least, double greatest) {
        return position > least + 2 && position < greatest - 2
                   ? std::optional(Int64GetDatum(std::llround(position)))
                   : std::nullopt;
    };
    static_assert(sizeof(Datum) == sizeof(int64), "integers of all sizes are made alike");
    if (!(std::fabs(position) < 1e37))
        return std::nullopt;
    switch (point_) {
        case INT2OID:
            return integer(PG_INT16_MIN, PG_INT16_MAX);
        case INT4OID:
            return integer(PG_INT32_MIN, PG_INT32_MAX);
        case INT8OID:
            return integer(-9.2e18, 9.2e18);
        case DATEOID:
            return integer(-POSTGRES_EPOCH_JDATE, DATE_END_JULIAN - POSTGRES_EPOCH_JDATE);
        case TIMEOID:
            return integer(0, USECS_PER_DAY);
        case FLOAT4OID:
            return Float4GetDatum(static_cast<float>(position));
        case FLOAT8OID:
            return Float8GetDatum(position);
        case NUMERICOID:
            return DirectFunctionCall1(float8_numeric, Float8GetDatum(position));
        default:
            return integer(MIN_TIMESTAMP + USECS_PER_DAY, 9.2e18);
    }
}

double Axis::step_at(double position) const {
    const bool is_dense = point_ == FLOAT4OID || point_ == FLOAT8OID || point_ == NUMERICOID;
    return std::max(is_dense ? 1e-9 : 2,
                    std::fabs(position) * (point_ == FLOAT4OID ? 1e-6 : 1e-13));
}

double Axis::unit() const {
    return point_ == TIMESTAMPOID || point_ == TIMESTAMPTZOID || point_ == TIMEOID ? USECS_PER_SEC
                                                                                   : 1;
}

}  // namespace tpset::pg
