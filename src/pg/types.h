// What is known about built-in types, and which of them the tuned path can decode.
#pragma once

#include "pg/server.h"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"
}

namespace tpset::pg {

inline bool is_integer_type(Oid type) {
    return type == INT2OID || type == INT4OID || type == INT8OID;
}

// Values of these two have the same bytes and the same operators.
inline bool is_text_type(Oid type) {
    return type == TEXTOID || type == VARCHAROID;
}

struct BuiltInRange {
    Oid type;
    Oid point_type;
    Oid constructor;
    const char *least;  // the points that no other is beyond
    const char *greatest;
};

inline constexpr BuiltInRange kBuiltInRanges[] = {
    {INT4RANGEOID, INT4OID, F_INT4RANGE_INT4_INT4, "-2147483648", "2147483647"},
    {INT8RANGEOID, INT8OID, F_INT8RANGE_INT8_INT8, "-9223372036854775808", "9223372036854775807"},
    {NUMRANGEOID, NUMERICOID, F_NUMRANGE_NUMERIC_NUMERIC, "-infinity", "NaN"},
    {DATERANGEOID, DATEOID, F_DATERANGE_DATE_DATE, "-infinity", "infinity"},
    {TSRANGEOID, TIMESTAMPOID, F_TSRANGE_TIMESTAMP_TIMESTAMP, "-infinity", "infinity"},
    {TSTZRANGEOID, TIMESTAMPTZOID, F_TSTZRANGE_TIMESTAMPTZ_TIMESTAMPTZ, "-infinity", "infinity"},
};

enum class Likeness {
    Integer,  // signed, passed by value, and ordered as such
    Bytes,    // equal exactly if the detoasted bytes are
    Opaque,   // only the type's own functions know: 1.0 = 1.00, 0 = -0, 'a' = 'A'
};

inline Likeness likeness_of(Oid type, Oid collation) {
    switch (type) {
        case INT2OID:
        case INT4OID:
        case INT8OID:
        case BOOLOID:
        case DATEOID:
        case TIMEOID:
        case TIMESTAMPOID:
        case TIMESTAMPTZOID:
            return Likeness::Integer;
        case TEXTOID:
        case VARCHAROID:
            return OidIsValid(collation) && get_collation_isdeterministic(collation)
                       ? Likeness::Bytes
                       : Likeness::Opaque;
        case BYTEAOID:
        case UUIDOID:
        case OIDOID:
        case CHAROID:
        case MONEYOID:
        case PG_LSNOID:
        case BITOID:
        case VARBITOID:
        case INETOID:
        case CIDROID:
        case MACADDROID:
        case MACADDR8OID:
            return Likeness::Bytes;
        default:
            if (const Oid base = getBaseType(type); base != type)
                return likeness_of(base, collation);
            return type_is_enum(type) ? Likeness::Bytes : Likeness::Opaque;
    }
}

// Whether TPSort can bring equal values together.
inline bool is_hashable(Oid type, Oid collation) {
    if (type_is_collatable(type) && !OidIsValid(collation))
        return false;
    return likeness_of(type, collation) != Likeness::Opaque ||
           OidIsValid(lookup_type_cache(type, TYPECACHE_HASH_PROC)->hash_proc);
}

// The size of a bound, for the range types whose bounds are plain integers; else 0.
inline int decoded_bound_size(Oid range_type) {
    switch (range_type) {
        case INT4RANGEOID:
        case DATERANGEOID:
            return sizeof(int32);
        case INT8RANGEOID:
        case TSRANGEOID:
        case TSTZRANGEOID:
            return sizeof(int64);
        default:
            return 0;
    }
}

// Whether the bounds are numbers in their usual order, though they are not decoded.
inline bool has_ranked_bounds(Oid range_type) {
    if (decoded_bound_size(range_type) != 0)
        return false;
    const TypeCacheEntry *range = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
    const Oid type = getBaseType(range->rngelemtype->type_id);
    return (type == NUMERICOID || type == FLOAT4OID || type == FLOAT8OID ||
            likeness_of(type, InvalidOid) == Likeness::Integer) &&
           range->rng_cmp_proc_finfo.fn_oid ==
               lookup_type_cache(type, TYPECACHE_CMP_PROC)->cmp_proc;
}

}  // namespace tpset::pg
