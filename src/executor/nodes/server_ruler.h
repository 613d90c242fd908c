// Answers what the sweeps that look across time ask about it.
#pragma once

#include "core/sweep/sweep.h"
#include "executor/nodes/gap.h"
#include "executor/nodes/input.h"

namespace tpset::executor {

class ServerRuler final : public sweep::Ruler {
  public:
    void init(CustomScanState *node, const Input &input);

    // The gap is evaluated once for each scan.
    void evaluate_gap();
    void forget_gap() { has_gap_ = false; }

    // Core side.
    bool is_void(Cut lower, Cut upper) override;
    bool within_gap(Cut end, Cut start) override;

  private:
    template <typename Question>
    bool ask(Question question);

    const RangeCodec *time_ = nullptr;
    MemoryContext scratch_ = nullptr;

    ExprState *expression_ = nullptr;
    ExprContext *context_ = nullptr;  // holds the gap's value
    Gap gap_;
    bool has_gap_ = false;
};

}  // namespace tpset::executor
