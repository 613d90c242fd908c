// What tp_shift and tp_widen make of one row's time. The range is empty if no instant is left.
#include "executor/time/arguments.h"
#include "functions/call_state.h"

using namespace tpset;
using executor::Duration;
using executor::DurationArgument;

namespace {

class Mover {
  public:
    void init(FunctionCallInfo fcinfo) {
        const Oid type = pg::range_type_of(fcinfo, 0);
        type_ = lookup_type_cache(type, TYPECACHE_RANGE_INFO);
        time_.init(type);
        const bool widens = PG_NARGS() > 2;
        first_.init(type, pg::argument_type(fcinfo, 1), widens ? "before" : "by",
                    Duration::Use::Offset);
        if (widens)
            second_.init(type, pg::argument_type(fcinfo, 2), "after", Duration::Use::Offset);
    }

    Datum shift(FunctionCallInfo fcinfo) {
        first_.update(fcinfo->args[1]);
        return move(fcinfo, 1, first_);
    }

    Datum widen(FunctionCallInfo fcinfo) {
        first_.update(fcinfo->args[1]);
        second_.update(fcinfo->args[2]);
        return move(fcinfo, -1, second_);
    }

  private:
    Datum move(FunctionCallInfo fcinfo, int direction, DurationArgument &for_upper) {
        if (PG_ARGISNULL(0))
            PG_RETURN_NULL();
        Cut lower = {};
        Cut upper = {};
        if (time_.read(PG_GETARG_DATUM(0), lower, upper) && !time_.is_only_infinity(lower, upper)) {
            lower = first_->add_or_fail(lower, direction);
            upper = for_upper->add_or_fail(upper);
            if (time_.before(lower, upper) && !time_.is_only_infinity(lower, upper))
                return canonical(time_.write(lower, upper));
        }
        PG_RETURN_RANGE_P(make_empty_range(type_));
    }

    // The built-in types stay canonical when whole steps are added.
    Datum canonical(Datum range) const {
        if (!time_.is_decoded() && OidIsValid(type_->rng_canonical_finfo.fn_oid))
            return FunctionCall1(&type_->rng_canonical_finfo, range);
        const size_t size = VARSIZE(DatumGetPointer(range));
        return PointerGetDatum(memcpy(palloc(size), DatumGetPointer(range), size));
    }

    TypeCacheEntry *type_;
    executor::RangeCodec time_;
    DurationArgument first_;
    DurationArgument second_;
};

}  // namespace

TPSET_FUNCTION(tp_shifted_time) {
    return pg::call_state<Mover>(fcinfo).shift(fcinfo);
}

TPSET_FUNCTION(tp_widened_time) {
    return pg::call_state<Mover>(fcinfo).widen(fcinfo);
}
