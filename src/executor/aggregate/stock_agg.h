// The plain way, which serves every aggregate: the server's own Agg node, run for each window.
//
//     Aggregate
//       -> Custom Scan (valid rows)
//
// That plan has an executor state of its own, whose parameters are the direct arguments. It is made
// when it is first run.
#pragma once

#include "executor/aggregate/calls.h"
#include "executor/codecs/column_codec.h"

namespace tpset::executor {

class StockAggs;

// Server side.
class StockAgg {
  public:
    // Core side, in the sweep's memory context.
    class Rows {
      public:
        // The row is valid until the next call.
        virtual bool next(Bytes &row) = 0;

      protected:
        ~Rows() = default;
    };

    StockAgg(const StockAggs &all, const ColumnCodec &codec) : all_(all), codec_(codec) {}

    // The Vars of `aggref`, which is the call's or like it, count the codec's columns from 1.
    void add(const Call &call, const Aggref *aggref);

    // Leaves flat results at their calls' positions, valid until the next run or the reset of the
    // current context. `direct_arguments` are those of all calls, or nullptr if these have none.
    void run(Rows &rows, const NullableDatum *direct_arguments, NullableDatum *results);

    void end();

  private:
    void start();
    Plan *make_scan() const;
    TupleTableSlot *next_row(ScanState *scan);

    const StockAggs &all_;
    const ColumnCodec &codec_;
    List *calls_ = NIL;
    List *aggrefs_ = NIL;
    EState *estate_ = nullptr;
    PlanState *agg_ = nullptr;
    Rows *rows_ = nullptr;
};

// Those of one node, and what they have in common.
class StockAggs {
  public:
    StockAgg *make(const ColumnCodec &codec);
    void end();

    TupleDesc input;
    const ColumnCodec *facts;  // of the input
    const List *direct_arguments;
    MemoryContext sweep_context;
    MemoryContext node_context;

  private:
    List *made_ = NIL;
};

// StockAgg::Rows from anything with such a next().
template <typename Reader>
class RowsOf final : public StockAgg::Rows {
  public:
    template <typename Source>
    explicit RowsOf(Source &source) : reader_(source) {}

    bool next(Bytes &row) override { return reader_.next(row); }

  private:
    Reader reader_;
};

}  // namespace tpset::executor
