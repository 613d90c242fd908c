// The plain way, which serves every aggregate: the server's own Agg node, run for each window.
//
//     Aggregate
//       -> Custom Scan (valid rows)
//
// That plan has an executor state of its own, whose parameters are the direct arguments.
#pragma once

#include "core/aggregate/valid_rows.h"
#include "executor/aggregate/calls.h"
#include "executor/codecs/column_codec.h"

namespace tpset::executor {

// Server side.
class StockAgg {
  public:
    // For those of `calls` that have Method::Rescan. `facts` are columns of `input`.
    StockAgg(Calls calls, const List *direct_arguments, const ColumnCodec &codec, const List *facts,
             TupleDesc input);

    // Leaves flat results at their calls' places, valid until the next run or the reset of the
    // current context. The reader must have its memory in `reader_context`.
    void run(aggregate::ValidRows::Reader &rows, MemoryContext reader_context,
             const NullableDatum *direct_arguments, NullableDatum *results);

    void end();

  private:
    Plan *make_scan(const List *facts, TupleDesc input);
    TupleTableSlot *next_row(ScanState *scan);

    Calls calls_;
    const ColumnCodec &codec_;
    int parameter_count_;
    EState *estate_;
    PlanState *agg_;
    aggregate::ValidRows::Reader *rows_ = nullptr;
    MemoryContext reader_context_ = nullptr;
};

}  // namespace tpset::executor
