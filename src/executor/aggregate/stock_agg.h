// The plain way, which serves every aggregate: the server's own Agg node, run for each window.
// Its parameters are the direct arguments. It is made when it is first run.
#pragma once

#include "executor/aggregate/calls.h"
#include "executor/nodes/fed_plan.h"

namespace tpset::executor {

class StockAggs;

// Server side.
class StockAgg {
  public:
    StockAgg(const StockAggs &all, const ColumnCodec &codec) : all_(all), codec_(codec) {}

    // The Vars of `aggref`, which is the call's or like it, count the codec's columns from 1.
    void add(const Call &call, const Aggref *aggref);

    // Leaves flat results at their calls' positions, valid until the next run or the reset of the
    // current context. `direct_arguments` are those of all calls, or nullptr if these have none.
    void run(FedPlan::Feed &rows, const NullableDatum *direct_arguments, NullableDatum *results);

    void end();

  private:
    void make_plan();
    Aggref *bound_aggref(int i) const;

    const StockAggs &all_;
    const ColumnCodec &codec_;
    List *calls_ = NIL;
    List *aggrefs_ = NIL;
    FedPlan *plan_ = nullptr;
};

// Those of one node, and what they have in common.
class StockAggs {
  public:
    StockAgg *make(const ColumnCodec &codec);
    void end();

    TupleDesc input;
    const ColumnCodec *facts;  // of the input
    const List *direct_arguments;
    MemoryContext sweep_context;  // that of the feeds
    MemoryContext node_context;

  private:
    List *made_ = NIL;
};

// A Feed from a reader of ValidRows or of a SortedTally.
template <typename Reader>
class RowsOf final : public FedPlan::Feed {
  public:
    template <typename Source>
    explicit RowsOf(Source &source) : reader_(source) {}

    bool next_facts(Bytes &row) override { return reader_.next(row); }

  private:
    Reader reader_;
};

}  // namespace tpset::executor
