// How long the stretch between two cuts is. Only their points count, not their edges.
#pragma once

#include "pg/distance.h"

#include "executor/codecs/range_codec.h"
#include "executor/time/points.h"

namespace tpset::executor {

class Lengths {
  public:
    // Refuses a range type that has no way to tell.
    void init(Oid range_type);

    // Whether the methods are arithmetic on integers, which neither fails nor allocates.
    bool is_plain() const { return time_.is_decoded(); }

    // In seconds, in days for dates, or else in the points' own unit.
    double of(Cut lower, Cut upper) {
        if (time_.is_only_infinity(lower, upper))
            return 0;
        if (is_endless(lower, upper))
            return INFINITY;
        if (!is_plain())
            return of_points(time_.datum_of(lower.point), time_.datum_of(upper.point));
        return static_cast<double>(steps_between(lower, upper)) / steps_per_unit_;
    }

    // The order of two lengths, without rounding. All that are infinite are equal.
    int compare(Cut lower, Cut upper, Cut other_lower, Cut other_upper) {
        const bool endless = is_endless(lower, upper);
        const bool other_endless = is_endless(other_lower, other_upper);
        if (endless || other_endless)
            return static_cast<int>(endless) - static_cast<int>(other_endless);
        if (!is_plain())
            return compare_slowly(lower, upper, other_lower, other_upper);
        return sign_of(Wide{steps_between(lower, upper)} - steps_between(other_lower, other_upper));
    }

  private:
    bool is_endless(Cut lower, Cut upper) const {
        return !time_.is_finite(lower) || !time_.is_finite(upper);
    }
    static uint64 steps_between(Cut lower, Cut upper) {
        return static_cast<uint64>(upper.point) - static_cast<uint64>(lower.point);
    }

    double of_points(Datum from, Datum to);
    int compare_slowly(Cut lower, Cut upper, Cut other_lower, Cut other_upper);
    Wide steps_between(Datum from, Datum to) const;
    Datum difference(Datum from, Datum to);

    RangeCodec time_ = {};
    TypeCacheEntry *type_ = nullptr;
    pg::Distance distance_ = {};
    FmgrInfo difference_ = {};  // the distance's function
    double steps_per_unit_ = 1;
};

}  // namespace tpset::executor
