// How long the stretch between two cuts is. Only their points count, not their edges.
#pragma once

#include "pg/distance.h"

#include <optional>

#include "executor/codecs/range_codec.h"
#include "executor/time/points.h"

namespace tpset::executor {

class Lengths {
  public:
    // Refuses a range type that has no way to tell.
    void init(Oid range_type);

    // In seconds, in days for dates, or else in the points' own unit.
    double of(Cut lower, Cut upper) {
        if (time_.is_only_infinity(lower, upper))
            return 0;
        if (is_endless(lower, upper))
            return INFINITY;
        if (!time_.is_decoded())
            return of_points(time_.datum_of(lower.point), time_.datum_of(upper.point));
        const uint64 steps = static_cast<uint64>(upper.point) - static_cast<uint64>(lower.point);
        return static_cast<double>(steps) / steps_per_unit_;
    }

    // The order of two lengths, without rounding. All that are infinite are equal.
    int compare(Cut lower, Cut upper, Cut other_lower, Cut other_upper);

    // The same, if it can be told without the server.
    std::optional<int> compare_quickly(Cut lower, Cut upper, Cut other_lower,
                                       Cut other_upper) const {
        Wide at[4];
        if (!time_.as_steps(lower, at[0]) || !time_.as_steps(upper, at[1]) ||
            !time_.as_steps(other_lower, at[2]) || !time_.as_steps(other_upper, at[3]))
            return std::nullopt;
        return sign_of((at[1] - at[0]) - (at[3] - at[2]));
    }

  private:
    bool is_endless(Cut lower, Cut upper) const {
        return !time_.is_finite(lower) || !time_.is_finite(upper);
    }

    double of_points(Datum from, Datum to);
    Wide steps_between(Datum from, Datum to) const;
    Datum difference(Datum from, Datum to);

    RangeCodec time_ = {};
    TypeCacheEntry *type_ = nullptr;
    pg::Distance distance_ = {};
    FmgrInfo difference_ = {};  // the distance's function
    double steps_per_unit_ = 1;
};

}  // namespace tpset::executor
