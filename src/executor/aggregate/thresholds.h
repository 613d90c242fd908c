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

    // Whether comparisons are all that the condition asks of the aggregates, expected() apart.
    bool only_compares() const { return only_compares_; }

    // Whether moreover each threshold is a number that its aggregate's measure can have as a step.
    bool suffice() const { return only_compares_ && are_steps_; }

    // Whether the condition may tell equal values of the aggregate apart.
    bool computes_with(const Call &call) const {
        return bms_is_member(call.position, computed_with_);
    }

    // Whether an aggregate is rounded to float8 before it is compared.
    bool has_float() const { return has_float_; }

    // If not, they are the same for all groups.
    bool read_keys() const { return reads_keys_; }

    int count() const { return list_length(values_); }
    int call_of(int i) const { return list_nth_int(calls_, i); }

    // As a numeric is printed, or nullptr if the threshold is NULL. Only if they suffice.
    const char *text_of(int i, ExprContext *context) const;

    // A bit for each of some tests. If two values of an aggregate give the same bits, then so does
    // each between them, and no comparison tells them apart.
    int test_count() const { return list_length(tests_); }
    uint64 sides(ExprContext *context) const;

  private:
    int call_behind(Node *node) const;
    bool is_threshold(Node *node) const;
    bool take_comparison(OpExpr *comparison);
    void add_tests(OpExpr *comparison);
    void examine(Node *node);

    const List *sources_ = NIL;
    int key_count_ = 0;
    Calls all_calls_;
    PlanState *parent_ = nullptr;
    bool only_compares_ = true;
    bool are_steps_ = true;
    bool has_float_ = false;
    bool reads_keys_ = false;
    Bitmapset *computed_with_ = nullptr;
    List *calls_ = NIL;
    List *values_ = NIL;
    List *tests_ = NIL;
};

}  // namespace tpset::executor
