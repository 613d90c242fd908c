// A Duration's arithmetic on the points that are not plain integers.
#include "executor/time/duration.h"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/float.h"
#include "utils/numeric.h"
}

namespace tpset::executor {

// Below, at or above 0 as the cuts are less than the distance apart, just that, or more.
int Duration::compare_slowly(Cut from, Cut to) {
    if (time_.is_same_point(from, to))
        return -sign_;
    if (!time_.is_finite(from) || !time_.is_finite(to))
        return is_infinite_ ? 0 : 1;
    return is_infinite_ ? -1 : compare_points(time_.datum_of(from.point), time_.datum_of(to.point));
}

int Duration::compare_points(Datum from, Datum to) {
    const Oid type = distance_.point_type;
    if (varies_) {
        const Wide target = Wide{integer_of(to, type)} * step_of(type);
        return sign_of(target - calendar_sum(from, type, *interval(), 1));
    }
    if (distance_.counts_steps())
        return compare_steps(Wide{integer_of(to, type)} - integer_of(from, type));

    switch (distance_.kind) {
        case Kind::Float:
            return float8_cmp_internal(float_of(to, type),
                                       float_of(from, type) + DatumGetFloat8(value_));
        case Kind::Numeric: {
            const std::optional<Datum> sum = add_to_numeric(from, 1);
            return sum ? DatumGetInt32(DirectFunctionCall2(numeric_cmp, to, *sum)) : -1;
        }
        case Kind::None:
            return 1;
        default:
            return distance_.compare(FunctionCall2Coll(&difference_, collation_, to, from), value_);
    }
}

std::optional<Cut> Duration::add_slowly(Cut cut, Wide times) {
    if (is_infinite())
        return sign_ * times > 0 ? kEnd : kBeginning;
    const std::optional<Datum> sum = add_to_point(time_.datum_of(cut.point), times);
    if (!sum)
        return std::nullopt;
    if (subtype_ != distance_.point_type)
        domain_check(*sum, false, subtype_, nullptr, nullptr);
    return Cut{time_.point_of(*sum), cut.edge};
}

std::optional<Datum> Duration::add_to_point(Datum point, Wide times) {
    if (distance_.counts_steps())
        return add_to_integer(point, times);
    if (distance_.kind == Kind::Float)
        return add_to_float(point, times);
    if (distance_.kind == Kind::Numeric)
        return add_to_numeric(point, times);
    Assert(use_ != Use::Limit && (times == 1 || times == -1));
    return FunctionCall2Coll(times > 0 ? &plus_ : &minus_, collation_, point, value_);
}

// A time of day does not wrap around, as it would by its own operator: a range could not follow.
std::optional<Datum> Duration::add_to_integer(Datum point, Wide times) const {
    const Oid type = distance_.point_type;
    const int64 from =
        type == TIMETZOID ? DatumGetTimeTzADTP(point)->time : integer_of(point, type);
    const Wide sum = varies_ ? calendar_sum(point, type, *interval(), times) / step_of(type)
                             : from + steps_ * times;
    if (!limits_.hold(sum))
        return std::nullopt;
    if (type != TIMETZOID)
        return Int64GetDatum(static_cast<int64>(sum));
    return TimeTzADTPGetDatum(
        pg::allocated(TimeTzADT{static_cast<TimeADT>(sum), DatumGetTimeTzADTP(point)->zone}));
}

std::optional<Datum> Duration::add_to_float(Datum point, Wide times) const {
    const bool is_short = distance_.point_type == FLOAT4OID;
    const double sum =
        float_of(point, distance_.point_type) + DatumGetFloat8(value_) * static_cast<double>(times);
    if (std::isinf(is_short ? static_cast<float4>(sum) : sum))
        return std::nullopt;
    return is_short ? Float4GetDatum(static_cast<float4>(sum)) : Float8GetDatum(sum);
}

std::optional<Datum> Duration::add_to_numeric(Datum point, Wide times) const {
    bool overflows = false;
    Numeric amount = DatumGetNumeric(value_);
    if (times != 1 && times != -1)
        amount = numeric_mul_opt_error(
            amount, int64_to_numeric(static_cast<int64>(times * sign_of(times))), &overflows);
    if (overflows)
        return std::nullopt;
    Numeric sum = (times < 0 ? numeric_sub_opt_error : numeric_add_opt_error)(
        DatumGetNumeric(point), amount, &overflows);
    return overflows ? std::nullopt : std::optional(NumericGetDatum(sum));
}

}  // namespace tpset::executor
