// One of a node's arguments that is a distance. It is evaluated once for each scan.
#pragma once

#include "executor/nodes/input.h"
#include "executor/time/duration.h"

namespace tpset::executor {

class DistanceExpression {
  public:
    // Takes the node's argument `n`, if it has that many. The input has the type of time.
    void init(CustomScanState *node, int n, const Input &input, const char *name,
              Duration::Use use);

    bool exists() const { return expression_ != nullptr; }
    void evaluate();
    void forget() { is_evaluated_ = false; }

    Duration *operator->() { return &value_; }
    const Duration *operator->() const { return &value_; }

  private:
    ExprState *expression_ = nullptr;
    ExprContext *context_ = nullptr;  // holds the value
    Duration value_;
    bool is_evaluated_ = false;
};

}  // namespace tpset::executor
