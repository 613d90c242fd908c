// count, sum and avg, from which a row is taken out again without a trace. The server's own
// inverse transition functions will not do: floats have none, and numeric's gives up on the scale.
#include "executor/aggregate/accumulator.h"

#include "core/base/exact_sum.h"
#include "executor/aggregate/numerics.h"

extern "C" {
#include "catalog/pg_type.h"
#include "utils/fmgrprotos.h"
#include "utils/numeric.h"
}

namespace tpset::executor {
namespace {

// Total has change(Datum, int times) and result(), which is asked only if there are rows.
template <typename Total>
class Inverse final : public Accumulator {
  public:
    Inverse(const Call &call, Scratch scratch) : call_(call), total_(call, scratch) {}

    void add(Slot /*slot*/, const Facts &facts) override { change(facts, 1); }
    void remove(Slot /*slot*/, const Facts &facts) override { change(facts, -1); }

    NullableDatum value() override {
        return count_ == 0 ? kNull : NullableDatum{total_.result(count_), false};
    }

  private:
    void change(const Facts &facts, int times) {
        if (!call_.takes(facts))
            return;
        count_ += times;
        total_.change(facts.values[call_.argument], times);
    }

    const Call &call_;
    Total total_;
    int64 count_ = 0;
};

class Count final : public Accumulator {
  public:
    explicit Count(const Call &call) : call_(call) {}

    void add(Slot /*slot*/, const Facts &facts) override { count_ += call_.takes(facts); }
    void remove(Slot /*slot*/, const Facts &facts) override { count_ -= call_.takes(facts); }
    NullableDatum value() override { return {Int64GetDatum(count_), false}; }

  private:
    const Call &call_;
    int64 count_ = 0;
};

class IntegerTotal {
  public:
    IntegerTotal(const Call &call, Scratch scratch) : call_(call), scratch_(scratch) {}

    void change(Datum value, int times) { sum_ += int128{times} * call_.integer(value); }

    Datum result(int64 count) const {
        if (call_.aggref->aggtype == INT8OID)
            return Int64GetDatum(static_cast<int64>(sum_));
        return scratch_.ask([&] {
            return call_.function == Function::Sum ? numeric_from_wide(sum_)
                                                   : numeric_mean(sum_, count);
        });
    }

  private:
    const Call &call_;
    Scratch scratch_;
    int128 sum_ = 0;
};

class FloatTotal {
  public:
    FloatTotal(const Call &call, Scratch /*scratch*/) : call_(call) {}

    void change(Datum value, int times) {
        sum_.add(call_.number == Number::Float4 ? DatumGetFloat4(value) : DatumGetFloat8(value),
                 times);
    }

    Datum result(int64 count) {
        const double sum = sum_.value();
        // The server's average starts from 0, and so is never -0.
        if (call_.function == Function::Average)
            return Float8GetDatum((sum + 0.0) / static_cast<double>(count));
        if (call_.number == Number::Float8)
            return Float8GetDatum(sum);
        const auto narrow = static_cast<float4>(sum);
        if (std::isinf(narrow) && !std::isinf(sum))
            refuse_overflow();
        return Float4GetDatum(narrow);
    }

  private:
    const Call &call_;
    ExactSum sum_;
};

class NumericTotal {
  public:
    NumericTotal(const Call &call, Scratch scratch) : call_(call), scratch_(scratch) {}

    void change(Datum value, int times) {
        int scale = -1;
        const Datum result = scratch_.ask([&] {
            if (numeric_is_nan(DatumGetNumeric(value)) || numeric_is_inf(DatumGetNumeric(value)))
                return DirectFunctionCall1(numeric_float8, value);
            scale = DatumGetInt32(DirectFunctionCall1(numeric_scale, value));
            if (scales_.empty())
                return value;
            return DirectFunctionCall2(times > 0 ? numeric_add : numeric_sub, sum_.get().value,
                                       value);
        });
        if (scale < 0)
            return non_finite_.add(DatumGetFloat8(result), times);

        sum_.set({result, false}, -1, false);
        const auto place = scales_.try_emplace(scale).first;
        if ((place->second += times) == 0) {
            scales_.erase(place);
            if (!scales_.empty() && scale > scales_.rbegin()->first)
                shorten(scales_.rbegin()->first);
        }
    }

    Datum result(int64 count) const {
        if (non_finite_.any()) {
            const Datum sum = Float8GetDatum(non_finite_.sum());
            return scratch_.ask([&] { return DirectFunctionCall1(float8_numeric, sum); });
        }
        const Datum sum = sum_.get().value;
        if (call_.function == Function::Sum)
            return sum;
        return scratch_.ask(
            [&] { return DirectFunctionCall2(numeric_div, sum, numeric_from_wide(count)); });
    }

  private:
    // The digits that go are all 0.
    void shorten(int scale) {
        const Datum shorter = scratch_.ask([&] {
            return DirectFunctionCall2(numeric_round, sum_.get().value, Int32GetDatum(scale));
        });
        sum_.set({shorter, false}, -1, false);
    }

    const Call &call_;
    Scratch scratch_;
    HeldDatum sum_;           // of the finite terms, if there are any
    Map<int, int64> scales_;  // how many of them have each
    NonFinite non_finite_;
};

}  // namespace

std::unique_ptr<Accumulator> make_inverse(const Call &call, Scratch scratch) {
    if (call.function == Function::Count)
        return std::make_unique<Count>(call);
    if (call.number == Number::Integer)
        return std::make_unique<Inverse<IntegerTotal>>(call, scratch);
    if (call.number == Number::Numeric)
        return std::make_unique<Inverse<NumericTotal>>(call, scratch);
    return std::make_unique<Inverse<FloatTotal>>(call, scratch);
}

}  // namespace tpset::executor
