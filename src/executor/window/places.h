// Narrows a rank's places by LIMIT, OFFSET or a comparison. Server side.
#pragma once

#include <algorithm>

#include "executor/window/spec.h"

extern "C" {
#include "common/int.h"
}

namespace tpset::executor {

// Beyond any number of rows, it makes no difference what the sum is.
inline int64 clamped_sum(int64 a, int64 b) {
    int64 sum = 0;
    return !pg_add_s64_overflow(a, b, &sum) ? sum : b > 0 ? PG_INT64_MAX : PG_INT64_MIN;
}

// `skipped` is the rank's OFFSET.
inline void narrow(window::Places &places, WindowArgument::Use use, NullableDatum argument,
                   int64 &skipped) {
    const bool is_clause = use == WindowArgument::Offset || use == WindowArgument::Limit;
    if (argument.isnull) {
        places.last = is_clause ? places.last : 0;
        return;
    }
    const int64 value = DatumGetInt64(argument.value);
    if (use == WindowArgument::Offset && value < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_ROW_COUNT_IN_RESULT_OFFSET_CLAUSE),
                errmsg("OFFSET must not be negative"));
    if (use == WindowArgument::Limit && value < 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_ROW_COUNT_IN_LIMIT_CLAUSE),
                errmsg("LIMIT must not be negative"));

    if (use == WindowArgument::Offset)
        skipped = value;
    if (use == WindowArgument::Offset || use == WindowArgument::Above)
        places.first = std::max(places.first, clamped_sum(value, 1));
    if (use == WindowArgument::AtLeast || use == WindowArgument::Exactly)
        places.first = std::max(places.first, value);
    if (use == WindowArgument::AtMost || use == WindowArgument::Exactly)
        places.last = std::min(places.last, value);
    if (use == WindowArgument::Below)
        places.last = std::min(places.last, clamped_sum(value, -1));
    if (use == WindowArgument::Limit)
        places.last = std::min(places.last, value == 0 ? 0 : clamped_sum(value, skipped));
    places.last = std::max<int64>(places.last, 0);
}

}  // namespace tpset::executor
