// Stretches of time as pairs of integers, whatever the range type, so that they are cheap to merge
// and to widen. Whatever is rounded is rounded outwards: a region may be too large, never too
// small.
#pragma once

#include "pg/server.h"

extern "C" {
#include "utils/typcache.h"
}

namespace tpset::maintain {

// Both ends belong to it.
struct Period {
    int64 first = PG_INT64_MIN;
    int64 last = PG_INT64_MAX;

    bool is_all_time() const { return first == PG_INT64_MIN && last == PG_INT64_MAX; }
};

// Numbers the points of a range type in their order.
class Scale {
  public:
    // A scale that knows nothing, on which every period is all of time.
    Scale() = default;
    explicit Scale(Oid range_type);

    bool is_known() const { return range_ != nullptr; }
    Oid range_type() const { return range_->type_id; }
    Oid point_type() const { return point_type_; }

    // A position not after, or not before, the point plus `offset`. That is in days for dates and
    // in microseconds for times.
    int64 first_of(Datum point, double offset) const { return position(point, offset, -1); }
    int64 last_of(Datum point, double offset) const { return position(point, offset, 1); }

    Period period_of(Datum range) const;

    // A range that overlaps whatever overlaps or touches the period.
    Datum range_around(Period period) const;

    bool overlap(Datum a, Datum b) const;

  private:
    int64 position(Datum point, double offset, int direction) const;
    RangeBound bound_beyond(int64 position, int direction) const;

    TypeCacheEntry *range_ = nullptr;
    Oid point_type_ = InvalidOid;
};

}  // namespace tpset::maintain
