// mode() and the percentiles, which pick rows by their place among the sorted ones.
#include <cmath>

#include "executor/aggregate/accumulator.h"
#include "executor/aggregate/sort_keys.h"

extern "C" {
#include "utils/array.h"
#include "utils/fmgrprotos.h"
}

namespace tpset::executor {
namespace {

// Server side. The error is that of the server's own percentiles.
void refuse_fraction(double fraction) {
    ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
            errmsg("percentile value %g is not between 0 and 1", fraction));
}

// Server side.
Datum interval_between(Datum low, Datum high, double share) {
    const Datum span = DirectFunctionCall2(interval_mi, high, low);
    const Datum part = DirectFunctionCall2(interval_mul, span, Float8GetDatum(share));
    return DirectFunctionCall2(interval_pl, part, low);
}

class OrderedSet final : public Accumulator {
  public:
    OrderedSet(const Call &call, const AggregationSetup &setup)
        : call_(call),
          scratch_(setup.scratch),
          fraction_(setup.scan->direct_arguments() + call.first_direct),
          has_many_(call.function != Function::Mode &&
                    call.definition->aggfinalfn != F_PERCENTILE_DISC_FINAL &&
                    call.definition->aggfinalfn != F_PERCENTILE_CONT_FLOAT8_FINAL &&
                    call.definition->aggfinalfn != F_PERCENTILE_CONT_INTERVAL_FINAL),
          rows_(call, setup) {}

    void add(Slot /*slot*/, const Facts &facts) override {
        if (call_.takes(facts))
            rows_.add(facts);
    }

    void remove(Slot /*slot*/, const Facts &facts) override {
        if (call_.takes(facts))
            rows_.remove(facts);
    }

    NullableDatum value() override {
        const bool is_empty = rows_.tally.rows() == 0;
        if (call_.function == Function::Mode)
            return is_empty ? kNull : rows_.datum_of(rows_.tally.most_frequent());
        // The server checks a lone fraction even where there are no rows.
        return has_many_ ? is_empty || fraction_->isnull ? kNull : percentiles()
                         : percentile(*fraction_);
    }

  private:
    Datum at(double position) {
        return rows_.datum_of(rows_.tally.at(static_cast<int64>(position))).value;
    }

    NullableDatum percentile(NullableDatum asked) {
        if (asked.isnull)
            return kNull;
        const double fraction = DatumGetFloat8(asked.value);
        if (!(fraction >= 0 && fraction <= 1))
            pg::in_server([&] { refuse_fraction(fraction); });
        const auto rows = static_cast<double>(rows_.tally.rows());
        if (rows == 0)
            return kNull;
        if (call_.function == Function::PercentileDisc)
            return {at(std::max(std::ceil(fraction * rows) - 1, 0.0)), false};

        const double position = fraction * (rows - 1);
        const double share = position - std::floor(position);
        const Datum low = at(std::floor(position));
        if (share == 0)
            return {low, false};
        const Datum high = at(std::ceil(position));
        if (call_.number != Number::Float8)
            return {scratch_.ask([&] { return interval_between(low, high, share); }), false};
        const double start = DatumGetFloat8(low);
        return {Float8GetDatum(start + share * (DatumGetFloat8(high) - start)), false};
    }

    // An array of the fractions' shape.
    NullableDatum percentiles() {
        Datum *values = nullptr;
        bool *nulls = nullptr;
        int count = 0;
        ArrayType *fractions = scratch_.ask([&] {
            ArrayType *array = DatumGetArrayTypeP(fraction_->value);
            deconstruct_array(array, FLOAT8OID, sizeof(float8), true, TYPALIGN_DOUBLE, &values,
                              &nulls, &count);
            return array;
        });
        for (int i = 0; i < count; i++, pacer_.step())
            values[i] = percentile({values[i], nulls[i]}).value;
        const SortKeys &keys = *call_.keys;
        return scratch_.ask([&] {
            const ArrayType *array = construct_md_array(
                values, nulls, ARR_NDIM(fractions), ARR_DIMS(fractions), ARR_LBOUND(fractions),
                keys.element_type(), call_.argument_length, call_.argument_by_value,
                keys.element_alignment());
            return NullableDatum{PointerGetDatum(array), false};
        });
    }

    const Call &call_;
    Scratch scratch_;
    const NullableDatum *fraction_;
    bool has_many_;
    SortedArguments rows_;
    Pacer pacer_;
};

}  // namespace

std::unique_ptr<Accumulator> make_ordered_set(const Call &call, const AggregationSetup &setup) {
    return std::make_unique<OrderedSet>(call, setup);
}

}  // namespace tpset::executor
