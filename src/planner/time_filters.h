// What a statement's conditions say about the time of the rows that it wants from a call.
#pragma once

#include "algebra/tree.h"
#include "executor/nodes/period_spec.h"
#include "pg/axis.h"

extern "C" {
#include "nodes/pathnodes.h"
}

namespace tpset::planner {

// Each of its limits follows from a condition, which must still be checked.
class TimeFilters {
  public:
    TimeFilters(const algebra::Extension &extension, const Var *time, const pg::Axis &axis)
        : extension_(extension), time_(time), axis_(axis) {}

    // Takes what it can from a RestrictInfo, and returns whether there was anything.
    bool add(RestrictInfo *clause);

    List *limits[executor::kPeriodLimits] = {};
    List *clauses = NIL;             // that gave one
    bool asks_only_overlap = false;  // by one clause, which a row clipped to its period also meets

  private:
    bool add_range_test(Oid function, bool is_commuted, Node *other);
    bool add_bound_test(const OpExpr *test, bool is_commuted, Node *own, Node *other);
    void add_range(Node *range, executor::PeriodLimit by_lower, executor::PeriodLimit by_upper);
    void add_point(Node *point, executor::PeriodLimit limit);
    Node *as_point(Node *value) const;
    bool is_time(Node *value) const;

    const algebra::Extension &extension_;
    const Var *time_;
    const pg::Axis axis_;
};

}  // namespace tpset::planner
