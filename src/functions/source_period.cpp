// tp_source_period(period, before, after): the time that decides what tp_widen(r, before, after)
// gives within a period. It is the hull of the period moved back by `after` and on by `before`:
//
//     period                  |-----|
//     source        |- after -|-----|- before -|
//
// With one distance it is for a shift, which is a widening by -by and by. The other calls need as
// much as some widening does. The answer may always be too wide, and so it is wherever arithmetic
// is inexact or would fail.
#include <cfloat>

#include "executor/time/arguments.h"
#include "functions/call_state.h"

extern "C" {
#include "utils/datum.h"
#include "utils/fmgrprotos.h"
#include "utils/numeric.h"
}

using namespace tpset;
using executor::Duration;
using executor::Wide;

namespace {

enum End { kLower = -1, kUpper = 1 };

// How far a sum may be from that with months of mean length, or with days of 24 hours.
constexpr int kMonthSlack = 10;
constexpr int kDaySlack = 2;

Cut open_end(End end) {
    return end == kLower ? kBeginning : kEnd;
}

// The gap of episodes is only compared, so it may be a fraction or for points without a +.
template <Duration::Use kUse>
class Source {
  public:
    void init(FunctionCallInfo fcinfo) {
        const Oid type = pg::range_type_of(fcinfo, 0);
        time_.init(type);
        is_shift_ = PG_NARGS() == 2 && !kIsGap;
        const char *name = kIsGap ? "gap" : "distance";
        before_.init(type, pg::argument_type(fcinfo, 1), name, kUse);
        after_.init(type, pg::argument_type(fcinfo, PG_NARGS() - 1), name, kUse);
        point_type_ = before_->distance().point_type;
        // A user's operator, domain or canonical function may refuse a point that no row has.
        can_narrow_ =
            before_->distance().is_built_in() && point_type_ != TIMETZOID &&
            get_range_subtype(type) == point_type_ &&
            (time_.is_decoded() ||
             !OidIsValid(
                 lookup_type_cache(type, TYPECACHE_RANGE_INFO)->rng_canonical_finfo.fn_oid));
    }

    Datum of(FunctionCallInfo fcinfo) {
        before_.update(fcinfo->args[1]);
        after_.update(fcinfo->args[PG_NARGS() - 1]);
        Cut lower = {};
        Cut upper = {};
        if (PG_ARGISNULL(0))
            PG_RETURN_NULL();
        if (!time_.read(PG_GETARG_DATUM(0), lower, upper))
            return PG_GETARG_DATUM(0);
        return datumCopy(time_.write(bound(lower, kLower), bound(upper, kUpper)), false, -1);
    }

  private:
    static constexpr bool kIsGap = kUse == Duration::Use::Limit;

    Cut bound(Cut cut, End end) {
        if (!can_narrow_)
            return open_end(end);
        const Cut back = at_least_as_far(*after_, cut, -1, end);
        const Cut on = at_least_as_far(*before_, cut, is_shift_ ? -1 : 1, end);
        const Cut outer = time_.before(back, on) == (end == kLower) ? back : on;
        if (!outer.is_bounded())
            return open_end(end);
        // A row that is just the gap away joins an episode, and so must overlap the answer.
        return kIsGap && time_.is_finite(outer) ? a_little_beyond(outer, end) : outer;
    }

    Cut a_little_beyond(Cut cut, End end) const {
        if (point_type_ == FLOAT4OID || point_type_ == FLOAT8OID)
            return float_cut(float_at(cut) + end * FLT_MIN, cut.edge);
        const Datum point = time_.datum_of(cut.point);
        if (point_type_ != NUMERICOID)
            return integer_cut(Wide{executor::integer_of(point, point_type_)} + end, cut.edge, end);
        const Datum one = NumericGetDatum(int64_to_numeric(end));
        return {time_.point_of(DirectFunctionCall2(numeric_add, point, one)), cut.edge};
    }

    // The cut plus or minus the distance, or any cut that is further towards that end.
    Cut at_least_as_far(Duration &distance, Cut cut, int times, End end) {
        if (distance.varies() && time_.is_finite(cut))
            return by_mean_lengths(*distance.interval(), cut, times, end);
        const Cut sum = distance.add(cut, times).value_or(open_end(end));
        if (distance.distance().kind != pg::Distance::Kind::Float || !time_.is_finite(sum))
            return sum;
        const double epsilon = point_type_ == FLOAT4OID ? FLT_EPSILON : DBL_EPSILON;
        const double error = 4 * epsilon * (std::fabs(float_at(cut)) + std::fabs(float_at(sum)));
        return float_cut(float_at(sum) + end * error, cut.edge);
    }

    Cut float_cut(double point, Edge edge) const {
        return {time_.point_of(point_type_ == FLOAT4OID ? Float4GetDatum(static_cast<float4>(point))
                                                        : Float8GetDatum(point)),
                edge};
    }

    double float_at(Cut cut) const {
        return executor::float_of(time_.datum_of(cut.point), point_type_);
    }

    Cut by_mean_lengths(const Interval &distance, Cut cut, int times, End end) const {
        const Wide slack = Wide{distance.month != 0 ? kMonthSlack : kDaySlack} * USECS_PER_DAY;
        const Wide point = executor::integer_of(time_.datum_of(cut.point), point_type_) +
                           (executor::mean_microseconds_in(distance) * times + slack * end) /
                               executor::step_of(point_type_);
        return integer_cut(point, cut.edge, end);
    }

    Cut integer_cut(Wide point, Edge edge, End end) const {
        if (!executor::limits_of(point_type_).hold(point))
            return open_end(end);
        return {time_.point_of(Int64GetDatum(static_cast<int64>(point))), edge};
    }

    executor::RangeCodec time_;
    executor::DurationArgument before_;
    executor::DurationArgument after_;
    Oid point_type_;
    bool is_shift_;
    bool can_narrow_;
};

}  // namespace

TPSET_FUNCTION(tp_source_period) {
    return pg::call_state<Source<Duration::Use::Offset>>(fcinfo).of(fcinfo);
}

// The same for episodes: a little more than the gap on both sides.
TPSET_FUNCTION(tp_gap_period) {
    return pg::call_state<Source<Duration::Use::Limit>>(fcinfo).of(fcinfo);
}
