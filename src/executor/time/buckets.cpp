#include "executor/time/buckets.h"

#include <algorithm>
#include <cfloat>

#include "pg/distance_argument.h"

extern "C" {
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
}

namespace tpset::executor {
namespace {

using Kind = pg::Distance::Kind;

enum Argument { kRange, kWidth, kOrigin };

constexpr int kDaysPerWeek = 7;
constexpr int kFirstMonday = 2;  // in days after 2000-01-01

Oid type_of(const List *arguments, Argument argument) {
    return exprType(pg::nth<Node>(arguments, argument));
}

[[noreturn]] void refuse_open_range() {
    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("cannot cut a range with an open end into buckets"),
            errhint("Limit the rows to a period first, with tp_timeslice or with t * period."));
    pg_unreachable();
}

}  // namespace

void Buckets::init(const List *arguments) {
    const Oid range_type = getBaseType(type_of(arguments, kRange));
    const pg::Distance distance = pg::distance_of(range_type);
    if (!distance.is_built_in() || distance.point_type == TIMETZOID)
        ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
                errmsg("cannot cut time of type %s into buckets", format_type_be(range_type)),
                errdetail("That takes numbers, dates, timestamps or times, in their usual order."));

    time_.init(range_type);
    part_codec_.init(range_type);
    point_type_ = distance.point_type;
    width_.init(range_type, type_of(arguments, kWidth), "width", Duration::Use::Width);
    has_origin_ = list_length(arguments) > kOrigin;
    given_origin_.init(has_origin_ ? type_of(arguments, kOrigin) : point_type_);
    const bool may_vary = distance.kind == Kind::Calendar || point_type_ == DATEOID;
    known_starts_ =
        may_vary && time_.is_decoded() ? palloc_array(KnownStart, kKnownStarts) : nullptr;
    is_done_ = true;
}

void Buckets::begin(const NullableDatum *arguments) {
    is_done_ = true;
    take_grid(arguments);
    if (arguments[kRange].isnull || !time_.read(arguments[kRange].value, lower_, upper_) ||
        time_.is_only_infinity(lower_, upper_))
        return;
    if (!time_.is_finite(lower_) || !time_.is_finite(upper_))
        refuse_open_range();
    locate();
    is_done_ = false;
}

bool Buckets::next(Datum &bucket, Datum &part) {
    while (!is_done_) {
        CHECK_FOR_INTERRUPTS();
        const Cut start = start_of(number_);
        const Cut end = start_of(++number_);
        if (!start.is_bounded() || !end.is_bounded())
            width_->refuse_overflow();
        is_done_ = !time_.before(end, upper_);
        // A zone may skip a day, and a float may be too coarse for the width.
        if (!time_.before(start, end))
            continue;
        bucket = time_.write(start, end);
        part = part_codec_.write(time_.before(start, lower_) ? lower_ : start,
                                 is_done_ ? upper_ : end);
        return true;
    }
    return false;
}

void Buckets::take_grid(const NullableDatum *arguments) {
    const bool has_new_width = width_.update(arguments[kWidth]);
    if (!has_new_width && (!has_origin_ || given_origin_.is_same(arguments[kOrigin])))
        return;

    check_width();
    const NullableDatum origin =
        has_origin_ ? arguments[kOrigin] : NullableDatum{usual_origin(), false};
    given_origin_.change(origin, [&](Const *copy) {
        const Const *point = evaluated(pg::typed_point(copy, point_type_, "origin"));
        if (point->constisnull)
            ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                    errmsg("origin must not be null"));
        origin_ = {time_.point_of(point->constvalue), Edge::Before};
        if (!time_.is_finite(origin_))
            ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                    errmsg("origin must be finite"));
    });
    if (known_starts_ != nullptr && width_->varies())
        std::fill_n(known_starts_, kKnownStarts, KnownStart{0, origin_});
}

// Else a bucket might start before the one that it follows.
void Buckets::check_width() {
    const Interval *width = width_->interval();
    if (width_->varies() && (width->month < 0 || width->day < 0 || width->time < 0))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("width must not have a negative part"));
}

Datum Buckets::usual_origin() {
    const Interval *width = width_->interval();
    const bool is_weeks =
        width == nullptr ? width_->steps() % kDaysPerWeek == 0
                         : width->month == 0 && width->time == 0 && width->day % kDaysPerWeek == 0;
    const int day = is_weeks ? kFirstMonday : 0;
    switch (point_type_) {
        case DATEOID:
            return Int32GetDatum(day);
        case TIMESTAMPOID:
            return TimestampGetDatum(day * USECS_PER_DAY);
        case TIMESTAMPTZOID:
            return DirectFunctionCall1(timestamp_timestamptz,
                                       TimestampGetDatum(day * USECS_PER_DAY));
        case NUMERICOID:
            return NumericGetDatum(int64_to_numeric(0));
        default:
            return 0;
    }
}

// Finds the bucket in which the range starts.
void Buckets::locate() {
    base_ = origin_;
    number_ = guess_number();
    for (; time_.before(lower_, start_of(number_)); number_--)
        CHECK_FOR_INTERRUPTS();
    for (; !time_.before(lower_, start_of(number_ + 1)); number_++)
        CHECK_FOR_INTERRUPTS();
}

Wide Buckets::guess_number() {
    const Datum point = time_.datum_of(lower_.point);
    const Datum origin = time_.datum_of(origin_.point);
    if (point_type_ == NUMERICOID) {
        // No integer may hold the number, so the buckets are counted from here.
        const Datum count = DirectFunctionCall2(
            numeric_div_trunc, DirectFunctionCall2(numeric_sub, point, origin), width_->value());
        base_.point = time_.point_of(DirectFunctionCall2(
            numeric_add, origin, DirectFunctionCall2(numeric_mul, count, width_->value())));
        return 0;
    }
    if (width_->distance().kind == Kind::Float) {
        const double count = (float_of(point, point_type_) - float_of(origin, point_type_)) /
                             DatumGetFloat8(width_->value());
        if (!(std::fabs(count) < 1 / DBL_EPSILON))
            ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
                    errmsg("width is too small to tell buckets apart so far from the origin"));
        return static_cast<int64>(count);
    }

    const Wide steps = Wide{integer_of(point, point_type_)} - integer_of(origin, point_type_);
    const Wide width = width_->varies() ? mean_microseconds_in(*width_->interval())
                                        : width_->steps() * step_of(point_type_);
    const Wide span = steps * step_of(point_type_);
    return (span < 0 ? span - width + 1 : span) / width;
}

Cut Buckets::start_of(Wide number) {
    if (known_starts_ == nullptr || !width_->varies())
        return compute_start(number);
    KnownStart &known = known_starts_[static_cast<uint64>(number) % kKnownStarts];
    if (known.number != number)
        known = {static_cast<int64>(number), compute_start(number)};
    return known.cut;
}

// An open end stands for a start that the type cannot hold.
Cut Buckets::compute_start(Wide number) {
    if (number == 0)
        return base_;
    return width_->add(base_, number).value_or(number < 0 ? kBeginning : kEnd);
}

}  // namespace tpset::executor
