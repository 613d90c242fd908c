// The value of a probability column, whichever type it has.
#pragma once

#include "pg/server.h"

extern "C" {
#include "catalog/pg_type.h"
#include "common/shortest_dec.h"
#include "utils/builtins.h"
}

namespace tpset::pg {

inline double probability_from_datum(Datum value, Oid type) {
    if (type == FLOAT8OID)
        return DatumGetFloat8(value);
    if (type == NUMERICOID)
        return DatumGetFloat8(DirectFunctionCall1(numeric_float8, value));
    if (type != FLOAT4OID)
        ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
                errmsg("a probability cannot have type %s", format_type_be(type)));
    // The float4 that prints as 0.3 means 0.3, not 0.30000001192092896.
    char digits[FLOAT_SHORTEST_DECIMAL_LEN];
    float_to_shortest_decimal_buf(DatumGetFloat4(value), digits);
    return strtod(digits, nullptr);
}

}  // namespace tpset::pg
