// The result rows of aggregates over uncertain rows, between their start and their end. Cases with
// equal values make one row. It stays open while the next window has a row with the same values and
// lineage. Core side.
#pragma once

#include <memory>

#include "executor/aggregate/cases.h"
#include "executor/aggregate/setup.h"

namespace tpset::executor {

class OpenResults {
  public:
    struct Result : HostAllocated {
        Vector<HeldDatum> values;  // of the shown aggregates
        ByteBuffer lineage;
        sweep::HeldCut lower;
        double probability = 0;
        Cases::Id first_case = 0;  // in the last window
    };

    // `values` is where the cases leave theirs.
    OpenResults(const AggregationSetup &setup, const NullableDatum *values)
        : setup_(setup), values_(values) {}

    // Moves to the window that starts at `position`. `cases` is nullptr if it has no rows.
    void replace(Cases *cases, Cut position);

    // Asks the last window's cases for their lineages again. Each row must have had one case.
    void rewrite_lineages(Cases &cases);

    // One of those that the last replace() ended, or nullptr. Valid until the next replace().
    const Result *take_ended() { return taken_ < ended_.size() ? ended_[taken_++] : nullptr; }

  private:
    HeldDatum *values_of(Cases::Id id) { return listed_.data() + id * setup_.shown; }
    int compare(const HeldDatum *a, const HeldDatum *b) const;
    void list(Cases &cases);
    void open(Cases &cases, Span<Cases::Id> ids, Cut position);

    const AggregationSetup &setup_;
    const NullableDatum *values_;
    Vector<HeldDatum> listed_;  // the shown values of each case
    Vector<Cases::Id> order_;   // the cases that have a row, by those
    ByteBuffer lineage_;

    Vector<std::unique_ptr<Result>> all_;
    Vector<Result *> spare_;
    Vector<Result *> open_;  // by their values
    Vector<Result *> still_open_;
    Vector<Result *> ended_;
    size_t taken_ = 0;
};

}  // namespace tpset::executor
