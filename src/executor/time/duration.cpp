// A Duration takes its value and checks it. The arithmetic is in duration_sums.cpp.
#include "executor/time/duration.h"

#include <algorithm>

extern "C" {
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
}

namespace tpset::executor {
namespace {

// More steps than lie between any two points.
constexpr Wide kAllSteps = Wide{1} << 64;

char *text_of(Datum value, Oid type) {
    Oid output = InvalidOid;
    bool is_varlena = false;
    getTypeOutputInfo(type, &output, &is_varlena);
    return OidOutputFunctionCall(output, value);
}

bool is_nan(Datum value, Oid type) {
    return (type == FLOAT8OID && std::isnan(DatumGetFloat8(value))) ||
           (type == NUMERICOID && numeric_is_nan(DatumGetNumeric(value)));
}

bool is_infinity(Datum value, Oid type) {
    return (type == FLOAT8OID && std::isinf(DatumGetFloat8(value))) ||
           (type == NUMERICOID && numeric_is_inf(DatumGetNumeric(value))) ||
           (type == INTERVALOID && INTERVAL_NOT_FINITE(DatumGetIntervalP(value)));
}

int sign_of_value(Datum value, Oid type) {
    switch (type) {
        case INTERVALOID:
            return sign_of(microseconds_in(*DatumGetIntervalP(value)));
        case FLOAT8OID:
            return sign_of(DatumGetFloat8(value));
        case NUMERICOID:
            return DatumGetInt32(
                DirectFunctionCall2(numeric_cmp, value, NumericGetDatum(int64_to_numeric(0))));
        case MONEYOID:
            return sign_of(DatumGetInt64(value));
        default: {
            // The catalogs do not know a type's zero.
            const char *text = text_of(value, type);
            return *text == '-' ? -1 : static_cast<int>(strcmp(text, "0") != 0);
        }
    }
}

}  // namespace

void Duration::init(Oid range_type, const char *name, Use use) {
    *this = {};
    name_ = name;
    use_ = use;
    time_.init(range_type);
    distance_ = pg::distance_of(range_type);
    subtype_ = get_range_subtype(range_type);
    collation_ = get_range_collation(range_type);
    limits_ = limits_of(distance_.point_type);
    pg::prepare_difference(distance_, difference_);
    if (use != Use::Limit && !distance_.is_built_in())
        find_operators(range_type);
}

void Duration::find_operators(Oid range_type) {
    pg::prepare_operator(pg::adding_function(range_type, "+"), plus_);
    if (use_ == Use::Offset)
        pg::prepare_operator(pg::adding_function(range_type, "-"), minus_);
}

void Duration::set(Datum value, bool is_null, Oid type) {
    if (is_null)
        ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
                errmsg("%s must not be null", name_));
    value_ = value;
    if (type == TEXTOID) {
        const Const *read = pg::read_distance(distance_, TextDatumGetCString(value));
        value_ = read->constvalue;
        type = read->consttype;
    }
    sign_ = sign_of_value(value_, type);
    is_infinite_ = is_infinity(value_, type);
    check_sign(type);

    is_interval_ = type == INTERVALOID && !is_infinite();
    varies_ = has_fraction_ = false;
    steps_ = kAllSteps;
    if (distance_.counts_steps() && !is_infinite())
        is_interval_ ? set_interval() : set_count();
    is_plain_ = distance_.counts_steps() && time_.is_decoded() && !varies_;
    has_steps_ = is_plain_;
    if (distance_.kind == Kind::Numeric && !is_infinite())
        has_steps_ = time_.as_steps({time_.point_of(value_), Edge::Before}, steps_);

    if (has_fraction_ && use_ != Use::Limit)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                distance_.point_type == DATEOID
                    ? errmsg("%s must be whole days, not %s", name_, text_of(value_, type))
                    : errmsg("%s must be a whole number, not %s", name_, text_of(value_, type)));
}

void Duration::check_sign(Oid type) const {
    const bool is_number = !is_nan(value_, type);
    const char *wanted = nullptr;
    if (use_ == Use::Offset && !is_number)
        wanted = "a number";
    else if (use_ == Use::Width && (!is_number || sign_ <= 0 || is_infinite_))
        wanted = "above zero and finite";
    else if (use_ != Use::Offset && (!is_number || sign_ < 0))
        wanted = "zero or more";
    if (wanted != nullptr)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("%s must be %s, not %s", name_, wanted, text_of(value_, type)));

    if (distance_.kind == Kind::None && use_ == Use::Limit && sign_ != 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("%s must be 0 for points of type %s", name_,
                       format_type_be(distance_.point_type)),
                errdetail("The range type has no way to tell how far apart two points are."),
                errhint("Create it with a subtype_diff function."));
}

// The server has no cast from numeric to an integer that is wide enough.
void Duration::set_count() {
    const char *at = text_of(value_, NUMERICOID);
    const bool is_negative = *at == '-';
    steps_ = 0;
    for (at += is_negative ? 1 : 0; *at != '\0' && *at != '.'; at++)
        steps_ = std::min(steps_ * 10 + (*at - '0'), kAllSteps);
    has_fraction_ = at[strspn(at, ".0")] != '\0';
    if (is_negative)
        steps_ = -steps_;
}

void Duration::set_interval() {
    const Interval &parts = *interval();
    const Oid point = distance_.point_type;
    const int64 step = step_of(point);
    varies_ = distance_.kind != Kind::Clock &&
              (parts.month != 0 || (parts.day != 0 && point == TIMESTAMPTZOID));
    steps_ = microseconds_in(parts) / step;
    has_fraction_ = parts.time % step != 0;
}

void Duration::refuse_overflow() const {
    const bool is_number = distance_.type != INTERVALOID && distance_.point_type != DATEOID;
    ereport(ERROR,
            errcode(is_number ? ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE
                              : ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
            errmsg("%s out of range", format_type_be(distance_.point_type)),
            errdetail("Argument \"%s\" takes a bound past the type's limits.", name_));
    pg_unreachable();
}

}  // namespace tpset::executor
