// Answers what the sweeps that look across time ask about it.
#pragma once

#include "core/sweep/sweep.h"
#include "executor/nodes/distance_expression.h"
#include "executor/time/lengths.h"

namespace tpset::executor {

class ServerArithmetic final : public sweep::TimeArithmetic {
  public:
    void init(CustomScanState *node, sweep::Operation operation, const Input &input);

    DistanceExpression &distance() { return distance_; }

    // Core side.
    bool is_void(Cut lower, Cut upper) override;
    bool within_gap(Cut end, Cut start) override;
    bool keeps_order() const override { return !distance_->varies(); }
    std::optional<Cut> later(Cut cut) override;
    void refuse_overflow() override;
    int compare_lengths(Cut lower, Cut upper, Cut other_lower, Cut other_upper) override;

  private:
    const RangeCodec *time_ = nullptr;
    MemoryContext scratch_ = nullptr;
    MemoryContext sum_context_ = nullptr;  // holds what later() gave last
    Lengths lengths_;
    DistanceExpression distance_;
};

}  // namespace tpset::executor
