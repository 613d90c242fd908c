#include "executor/time/lengths.h"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/builtins.h"
}

namespace tpset::executor {
namespace {

using Kind = pg::Distance::Kind;

[[noreturn]] void refuse_type(Oid range_type) {
    ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
            errmsg("cannot measure time of type %s", format_type_be(range_type)),
            errhint("Create the range type with a subtype_diff function."));
    pg_unreachable();
}

}  // namespace

void Lengths::init(Oid range_type) {
    time_.init(range_type);
    type_ = lookup_type_cache(range_type, TYPECACHE_RANGE_INFO);
    distance_ = pg::distance_of(range_type);
    if (distance_.kind == Kind::None)
        refuse_type(range_type);
    pg::prepare_difference(distance_, difference_);
    steps_per_unit_ = distance_.type == INTERVALOID ? USECS_PER_SEC : 1;
}

double Lengths::of_points(Datum from, Datum to) {
    const bool has_fixed_unit = distance_.kind == Kind::Calendar || distance_.point_type == DATEOID;
    if (OidIsValid(type_->rng_subdiff_finfo.fn_oid) &&
        !(has_fixed_unit && distance_.counts_steps()))
        return DatumGetFloat8(
            FunctionCall2Coll(&type_->rng_subdiff_finfo, type_->rng_collation, to, from));
    if (distance_.counts_steps())
        return static_cast<double>(steps_between(from, to)) / steps_per_unit_;

    const Datum length = difference(from, to);
    switch (distance_.type) {
        case FLOAT8OID:
            return DatumGetFloat8(length);
        case NUMERICOID:
            return DatumGetFloat8(DirectFunctionCall1(numeric_float8, length));
        case INT8OID:
            return static_cast<double>(DatumGetInt64(length));
        case INTERVALOID:
            return static_cast<double>(microseconds_in(*DatumGetIntervalP(length))) / USECS_PER_SEC;
        default:
            refuse_type(type_->type_id);
    }
}

int Lengths::compare(Cut lower, Cut upper, Cut other_lower, Cut other_upper) {
    const bool endless = is_endless(lower, upper);
    const bool other_endless = is_endless(other_lower, other_upper);
    if (endless || other_endless)
        return static_cast<int>(endless) - static_cast<int>(other_endless);

    const Datum from = time_.datum_of(lower.point);
    const Datum to = time_.datum_of(upper.point);
    const Datum other_from = time_.datum_of(other_lower.point);
    const Datum other_to = time_.datum_of(other_upper.point);
    if (distance_.counts_steps())
        return sign_of(steps_between(from, to) - steps_between(other_from, other_to));
    return distance_.compare(difference(from, to), difference(other_from, other_to));
}

Wide Lengths::steps_between(Datum from, Datum to) const {
    return Wide{integer_of(to, distance_.point_type)} - integer_of(from, distance_.point_type);
}

// Of the distance's type.
Datum Lengths::difference(Datum from, Datum to) {
    if (distance_.kind == Kind::Float)
        return Float8GetDatum(float_of(to, distance_.point_type) -
                              float_of(from, distance_.point_type));
    if (distance_.kind == Kind::Numeric)
        return DirectFunctionCall2(numeric_sub, to, from);
    return FunctionCall2Coll(&difference_, type_->rng_collation, to, from);
}

}  // namespace tpset::executor
