// The measurable aggregates over the certain rows among uncertain ones, which need not be looked at
// again for each window. Core side.
#pragma once

#include "executor/aggregate/accumulator.h"
#include "executor/aggregate/uncertain_rows.h"

namespace tpset::executor {

// The first byte of a certain row's payload, which its facts follow.
constexpr char kCertainPayload = 0;

class CertainPart final : public aggregate::ValidRows::Mover {
  public:
    struct Total {
        int64 count = 0;
        aggregate::Value sum = {0};
    };

    // By the digits of the arguments. Each sum is at their scale, or 0 if no Measure can take them.
    using ScaledTotals = Map<aggregate::Digits, Total>;

    explicit CertainPart(const AggregationSetup &setup);

    // If not, certain rows must be treated like the others.
    bool is_usable() const { return usable_; }

    size_t size() const { return rows_; }
    bool empty() const { return rows_ == 0; }

    // Whether a row has come or gone since the last call.
    bool take_change() { return std::exchange(has_changed_, false); }

    void add(Slot slot, const Facts &facts) { change(slot, facts, 1); }
    void remove(Slot slot, const Facts &facts) { change(slot, facts, -1); }
    void move(Slot from, Slot to, Bytes payload) override;

    const Total &total(const Call &call) const { return parts_[call.position].total; }
    const ScaledTotals &scaled_totals(const Call &call) const {
        return parts_[call.position].scaled;
    }
    NullableDatum extreme(const Call &call);

  private:
    struct Part {
        Total total;  // the sum only of integers
        ScaledTotals scaled;
        std::unique_ptr<Accumulator> extreme;  // made when it is needed
    };

    void change(Slot slot, const Facts &facts, int times);
    void change_scaled(const Call &call, Datum argument, int times);

    const AggregationSetup &setup_;
    bool usable_;
    bool has_changed_ = false;
    size_t rows_ = 0;
    Vector<Part> parts_;
};

}  // namespace tpset::executor
