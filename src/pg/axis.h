// The points of a range type as numbers, roughly: for estimates, and for a bound that only has to
// lie some way beyond another.
#pragma once

#include "pg/server.h"

#include <optional>

extern "C" {
#include "utils/rangetypes.h"
}

namespace tpset::pg {

class Axis {
  public:
    // Nothing for a type whose points are no numbers, or are in an order of its own.
    static std::optional<Axis> of(Oid range_type);

    TypeCacheEntry *range_type() const { return range_; }
    Oid point_type() const { return point_; }

    // Infinite for an infinite point or bound, and for NaN, which sorts last.
    double position(Datum point) const;
    double position(const RangeBound &bound) const;

    // Nothing if the type has no finite point near there.
    std::optional<Datum> point_at(double position) const;

    // The least distance that is sure to lead from there to another point.
    double step_at(double position) const;

    // What the range type's subtype_diff counts as 1.
    double unit() const;

  private:
    Axis(TypeCacheEntry *range, Oid point) : range_(range), point_(point) {}

    TypeCacheEntry *range_;
    Oid point_;
};

}  // namespace tpset::pg
