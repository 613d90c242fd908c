// One sweep of a TPAggregate node. Core side.
#pragma once

#include <memory>

#include "executor/aggregate/setup.h"

namespace tpset::executor {

class Aggregation : public HostAllocated {
  public:
    virtual ~Aggregation() = default;

    // Returns false at the end.
    virtual bool next(AggregateResult &result) = 0;
};

// Each aggregate has one value in a window: the rows are certain, or it is an expected value.
std::unique_ptr<Aggregation> make_single_valued(const AggregationSetup &setup);

// A row for each value that the aggregates can take.
std::unique_ptr<Aggregation> make_many_valued(const AggregationSetup &setup);

// Whether the group may have a result from the walker's stop to the next. Before a row that starts
// at -infinity there is a window but no instant, so HAVING must not fail on its lack of rows.
inline bool may_have_result(const aggregate::Walker &walker, const AggregationSetup &setup) {
    if (!walker.in_window())
        return false;
    return !walker.valid().empty() || !setup.scan->condition_can_fail() || setup.scratch.ask([&] {
        return !setup.scan->is_only_infinity(walker.position(), walker.next_stop());
    });
}

}  // namespace tpset::executor
