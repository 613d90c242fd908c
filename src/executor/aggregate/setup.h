// What a TPAggregate node has prepared, and keeps from one sweep to the next.
#pragma once

#include "core/aggregate/walker.h"
#include "executor/aggregate/scan_row.h"
#include "executor/aggregate/stock_agg.h"
#include "executor/aggregate/values.h"

namespace tpset::executor {

struct AggregationSetup {
    aggregate::Setup walk;
    Calls calls;
    size_t shown;
    bool uncertain;
    StockAgg *stock;  // for the calls with Method::Rescan; by worlds, for all but expected()
    FactReader *facts;
    ScanRow *scan;
    Scratch scratch;
};

}  // namespace tpset::executor
