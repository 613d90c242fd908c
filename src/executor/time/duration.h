// The value of a distance in time, such as the gap of episodes or the amount of a shift. It is
// compared with the distance between two points, or added to one.
#pragma once

#include "pg/distance.h"

#include <optional>

#include "executor/codecs/range_codec.h"
#include "executor/time/points.h"

namespace tpset::executor {

class Duration {
  public:
    // What a value must be. All but the first are added to points, and so are whole steps.
    enum class Use {
        Limit,   // 0 or more
        Length,  // 0 or more
        Width,   // above 0, and finite
        Offset,  // of either sign
    };

    // The name is for messages.
    void init(Oid range_type, const char *name, Use use);

    // Takes a value of a type that typed_gap() gives, and refuses a bad one. The value and the
    // current context must last as long as it is used.
    void set(Datum value, bool is_null, Oid type);

    const pg::Distance &distance() const { return distance_; }
    Datum value() const { return value_; }
    bool is_infinite() const { return is_infinite_; }

    // nullptr unless it is a finite interval.
    const Interval *interval() const { return is_interval_ ? DatumGetIntervalP(value_) : nullptr; }

    // Whether it has months, or days that follow the clocks.
    bool varies() const { return varies_; }

    // Whether add() is arithmetic on integers, which neither fails nor allocates.
    bool is_plain() const { return is_plain_; }

    // Of points that are integers. If it varies, a month counts as 30 days.
    Wide steps() const { return steps_; }

    // Whether `to` is at most, or at least, the distance after `from`, which is not later. Only
    // the cuts' points count, and nothing overflows.
    bool spans(Cut from, Cut to) { return compare(from, to) <= 0; }
    bool fits(Cut from, Cut to) { return compare(from, to) >= 0; }

    // Below, at or above 0 as they are less than the distance apart, just that, or more; if that
    // can be told without the server.
    std::optional<int> compare_quickly(Cut from, Cut to) const {
        Wide start = 0;
        Wide end = 0;
        if (!has_steps_ || !time_.as_steps(from, start) || !time_.as_steps(to, end))
            return std::nullopt;
        return compare_steps(end - start);
    }

    // The cut plus so many times the distance, or none if the type has no such point. It may refer
    // to the current context. An infinity stays, and an infinite distance gives an open end.
    std::optional<Cut> add(Cut cut, Wide times = 1) {
        if (!time_.is_finite(cut))
            return cut;
        if (!is_plain_ || is_infinite())
            return add_slowly(cut, times);
        const Wide sum = cut.point + steps_ * times;
        if (!limits_.hold(sum))
            return std::nullopt;
        return Cut{static_cast<int64>(sum), cut.edge};
    }

    // The same, but an overflow is an error.
    Cut add_or_fail(Cut cut, Wide times = 1) {
        const std::optional<Cut> sum = add(cut, times);
        if (!sum)
            refuse_overflow();
        return *sum;
    }

    [[noreturn]] void refuse_overflow() const;

  private:
    using Kind = pg::Distance::Kind;

    void find_operators(Oid range_type);
    void check_sign(Oid type) const;
    void set_count();
    void set_interval();

    int compare(Cut from, Cut to) {
        const std::optional<int> order = compare_quickly(from, to);
        return order ? *order : compare_slowly(from, to);
    }
    int compare_steps(Wide steps) const {
        return steps != steps_ ? sign_of(steps - steps_) : has_fraction_ ? -1 : 0;
    }
    int compare_slowly(Cut from, Cut to);
    int compare_points(Datum from, Datum to);
    std::optional<Cut> add_slowly(Cut cut, Wide times);
    std::optional<Datum> add_to_point(Datum point, Wide times);
    std::optional<Datum> add_to_integer(Datum point, Wide times) const;
    std::optional<Datum> add_to_float(Datum point, Wide times) const;
    std::optional<Datum> add_to_numeric(Datum point, Wide times) const;

    const char *name_ = nullptr;
    Use use_ = Use::Limit;
    RangeCodec time_ = {};
    pg::Distance distance_ = {};
    Oid subtype_ = InvalidOid;  // may be a domain
    Oid collation_ = InvalidOid;
    Limits limits_ = {};
    FmgrInfo difference_ = {};  // the distance's function
    FmgrInfo plus_ = {};        // for points that are not built in
    FmgrInfo minus_ = {};

    Datum value_ = 0;
    int sign_ = 0;
    bool is_infinite_ = false;
    bool is_interval_ = false;
    bool varies_ = false;
    bool is_plain_ = false;
    bool has_steps_ = false;  // on the scale of RangeCodec::as_steps()
    Wide steps_ = 0;
    bool has_fraction_ = false;  // beyond the steps
};

}  // namespace tpset::executor
