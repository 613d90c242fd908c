// What HAVING compares aggregates with. If it does nothing else with them, as in count(*) >= 3,
// then their values need not be listed: only on which side of each threshold they lie matters.
#pragma once

#include "executor/aggregate/calls.h"

namespace tpset::executor {

// Server side.
class Thresholds {
  public:
    // `sources` are those of the scan columns, which `condition` reads.
    void init(const List *condition, const List *sources, int key_count, Calls calls,
              PlanState *parent);

    // Whether they are all that the condition asks of the aggregates.
    bool suffice() const { return suffice_; }

    int count() const { return list_length(values_); }
    int call_of(int i) const { return list_nth_int(calls_, i); }

    // Rounded down. False if the threshold is NULL. One that is no int64 sets `too_large`.
    bool evaluate(int i, ExprContext *context, int64 &value, bool &too_large) const;

  private:
    int call_behind(Node *node) const;
    bool is_threshold(Node *node) const;
    bool take_comparison(const OpExpr *comparison);
    bool has_other_use(Node *node);

    const List *sources_ = NIL;
    int key_count_ = 0;
    Calls all_calls_;
    PlanState *parent_ = nullptr;
    bool suffice_ = false;
    List *calls_ = NIL;
    List *values_ = NIL;
};

}  // namespace tpset::executor
