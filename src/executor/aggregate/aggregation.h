// One sweep of a TPAggregate node. Core side.
#pragma once

#include <memory>

#include "core/aggregate/walker.h"
#include "executor/aggregate/accumulator.h"
#include "executor/aggregate/scan_row.h"
#include "executor/aggregate/stock_agg.h"

namespace tpset::executor {

// What the node has prepared, and keeps from one sweep to the next.
struct AggregationSetup {
    aggregate::Setup walk;
    Calls calls;
    size_t shown;
    bool uncertain;
    StockAgg *stock;  // if a call has Method::Rescan
    FactReader *facts;
    ScanRow *scan;
    Scratch scratch;
    MemoryContext context;  // the sweep's own
};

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

}  // namespace tpset::executor
