// One of the server's own nodes, which is run again and again on packed facts that the core hands
// to it. It has an executor state of its own, and so its own parameters.
//
//     any stock node
//       -> Custom Scan (valid rows)
#pragma once

#include "executor/codecs/column_codec.h"

namespace tpset::executor {

// Server side.
class FedPlan {
  public:
    class Feed {
      public:
        // Core side. The facts are valid until the next call.
        virtual bool next_facts(Bytes &facts) = 0;

      protected:
        ~Feed() = default;
    };

    // `facts` has the `columns` of `tuple`, and `top` reads them as the columns of its outer plan.
    FedPlan(Plan *top, int parameter_count, const ColumnCodec &facts, const List *columns,
            TupleDesc tuple);
    FedPlan(const FedPlan &) = delete;

    // Stands for a value with the type of `model`.
    static Node *parameter(int number, const Node *model);
    void set_parameter(int number, NullableDatum value);

    TupleDesc result_type() const { return ExecGetResultType(top_); }

    // Begins a run. The feed has its memory in `context`.
    void start(Feed &feed, MemoryContext context);
    TupleTableSlot *next();

    void end();

  private:
    static Plan *make_scan(const List *columns, TupleDesc tuple);
    TupleTableSlot *scan_next(ScanState *scan);

    const ColumnCodec &facts_;
    EState *estate_;
    PlanState *top_;
    Feed *feed_ = nullptr;
    MemoryContext feed_context_ = nullptr;
};

}  // namespace tpset::executor
