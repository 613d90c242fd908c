// tp_length, and the mean that is weighted by it.
#include "executor/time/lengths.h"
#include "functions/aggregate.h"
#include "functions/call_state.h"

extern "C" {
#include "utils/builtins.h"
#include "utils/multirangetypes.h"
}

using namespace tpset;

namespace {

// Measures the argument with this number.
template <int kArgument>
class Measured {
  public:
    void init(FunctionCallInfo fcinfo) {
        const Oid type = pg::range_type_of(fcinfo, kArgument);
        is_multirange_ = type != getBaseType(pg::argument_type(fcinfo, kArgument));
        range_type_ = lookup_type_cache(type, TYPECACHE_RANGE_INFO);
        time_.init(type);
        lengths_.init(type);
    }

    double length(FunctionCallInfo fcinfo) {
        if (!is_multirange_)
            return of_range(PG_GETARG_DATUM(kArgument));
        const MultirangeType *ranges = PG_GETARG_MULTIRANGE_P(kArgument);
        double sum = 0;
        for (int i = 0; i < static_cast<int>(ranges->rangeCount); i++) {
            CHECK_FOR_INTERRUPTS();
            sum += of_range(PointerGetDatum(multirange_get_range(range_type_, ranges, i)));
        }
        return sum;
    }

  private:
    double of_range(Datum range) {
        Cut lower = {};
        Cut upper = {};
        return time_.read(range, lower, upper) ? lengths_.of(lower, upper) : 0;
    }

    bool is_multirange_;
    TypeCacheEntry *range_type_;
    executor::RangeCodec time_;
    executor::Lengths lengths_;
};

// The extra digits keep a constant's mean that constant, and a product from overflowing.
struct [[gnu::packed]] WeightedSum {
    long double sum;
    long double weight;
};

WeightedSum *sum_argument(FunctionCallInfo fcinfo, int n) {
    return PG_ARGISNULL(n) ? nullptr : reinterpret_cast<WeightedSum *>(PG_GETARG_POINTER(n));
}

Datum add_to_state(FunctionCallInfo fcinfo, long double sum, long double weight) {
    WeightedSum *state = sum_argument(fcinfo, 0);
    if (state == nullptr)
        state = static_cast<WeightedSum *>(
            MemoryContextAllocZero(pg::aggregate_context(fcinfo), sizeof(WeightedSum)));
    state->sum += sum;
    state->weight += weight;
    PG_RETURN_POINTER(state);
}

}  // namespace

TPSET_FUNCTION(tp_length) {
    PG_RETURN_FLOAT8(pg::call_state<Measured<0>>(fcinfo).length(fcinfo));
}

TPSET_FUNCTION(tp_time_avg_add) {
    if (PG_ARGISNULL(1) || PG_ARGISNULL(2))
        return pg::unchanged_state(fcinfo);
    const double length = pg::call_state<Measured<2>>(fcinfo).length(fcinfo);
    if (std::isinf(length))
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("tp_time_avg cannot weigh a time with an open end"),
                errhint("Limit the rows to a period first, with tp_timeslice or with t * period."));
    // An infinite value would make NaN of no weight at all.
    if (length == 0)
        return pg::unchanged_state(fcinfo);
    return add_to_state(fcinfo, static_cast<long double>(PG_GETARG_FLOAT8(1)) * length, length);
}

TPSET_FUNCTION(tp_time_avg_combine) {
    const WeightedSum *other = sum_argument(fcinfo, 1);
    return other == nullptr ? pg::unchanged_state(fcinfo)
                            : add_to_state(fcinfo, other->sum, other->weight);
}

TPSET_FUNCTION(tp_time_avg_serialize) {
    PG_RETURN_POINTER(cstring_to_text_with_len(PG_GETARG_POINTER(0), sizeof(WeightedSum)));
}

TPSET_FUNCTION(tp_time_avg_deserialize) {
    const bytea *bytes = PG_GETARG_BYTEA_PP(0);
    if (VARSIZE_ANY_EXHDR(bytes) != sizeof(WeightedSum))
        ereport(ERROR, errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
                errmsg("invalid state of tp_time_avg"));
    PG_RETURN_POINTER(memcpy(palloc(sizeof(WeightedSum)), VARDATA_ANY(bytes), sizeof(WeightedSum)));
}

TPSET_FUNCTION(tp_time_avg_result) {
    const WeightedSum *state = sum_argument(fcinfo, 0);
    PG_RETURN_FLOAT8(static_cast<double>(state->sum / state->weight));
}
