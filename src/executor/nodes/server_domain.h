// Answers the sweep's questions with the types' own functions and the join's condition.
#pragma once

#include "core/sweep/domain.h"
#include "executor/codecs/column_comparer.h"
#include "executor/nodes/input.h"
#include "executor/nodes/output.h"

namespace tpset::executor {

class ServerDomain final : public sweep::Domain {
  public:
    // Without an `output` there is one input, and no condition.
    void init(CustomScanState *node, const Input *inputs, Output *output);

    // Core side.
    bool matches(Bytes left, Bytes right) override;
    Bytes point_bytes(int64 point) override;

  private:
    int compare_keys(Bytes a, Bytes b) override { return keys_.compare(a, b); }
    int compare_facts(sweep::Side side, Bytes a, Bytes b) override {
        return facts_[side].compare(a, b);
    }
    int compare_points(int64 a, int64 b) override;

    PlanState *node_ = nullptr;
    const Input *inputs_ = nullptr;
    Output *output_ = nullptr;
    ExprState *condition_ = nullptr;
    ExprContext *context_ = nullptr;
    ColumnComparer keys_;
    ColumnComparer facts_[2];
};

}  // namespace tpset::executor
