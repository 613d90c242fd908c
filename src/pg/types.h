// Which types the tuned path can decode.
#pragma once

#include "pg/server.h"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/lsyscache.h"
}

namespace tpset::pg {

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
            return Likeness::Bytes;
        default:
            return type_is_enum(type) ? Likeness::Bytes : Likeness::Opaque;
    }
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

}  // namespace tpset::pg
