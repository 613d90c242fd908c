// What the nodes that sweep have in common: ordered inputs, the scan's filter and projection, and
// their part in a parallel plan. Such a node cannot scan backwards or restore a mark; the planner
// adds a Material node for those.
//
// In a parallel plan the top node of each process claims one partition of the keys after another,
// and has the whole tree below it sweep that partition.
#pragma once

#include "core/sweep/sweep.h"
#include "executor/nodes/input.h"
#include "executor/nodes/sweep_spec.h"

namespace tpset::executor {

class SweepNode {
  public:
    struct Shared {
        pg_atomic_uint32 next_partition;
        pg_atomic_uint64 windows;
        pg_atomic_uint64 dropped;
        pg_atomic_uint64 summarized;
        pg_atomic_uint64 empty_ranges;
    };

    TupleTableSlot *next();
    void rescan();
    void end() { stop(); }
    void explain_expressions(List *ancestors, ExplainState *out) const;
    void explain(ExplainState *out) const;
    void create_shared(void *memory, ParallelContext *context);
    void reset_shared(void *memory);
    void attach_shared(void *memory) { shared_ = static_cast<Shared *>(memory); }
    void detach_shared();

  protected:
    explicit SweepNode(CustomScanState *node);
    ~SweepNode() = default;

    // Begins a sweep over the inputs, with its memory in context_.
    virtual void open() = 0;

    // Stores the next row in the scan slot, all but its kComputed columns. False at the end.
    virtual bool produce() = 0;

    // Comes before context_ is reset, also if no sweep is open.
    virtual void close() {}

    const CustomScan *plan() const { return castNode(CustomScan, node_->ss.ps.plan); }

    CustomScanState *node_;
    SweepSpec spec_;
    int input_count_;
    Input inputs_[2];
    MemoryContext context_;
    sweep::Statistics statistics_;

  private:
    bool claims_partitions() const { return shared_ != nullptr && spec_.leads; }

    bool sweep_on();
    bool start();
    void stop();
    void compute_columns();
    template <typename OnSort, typename OnSweep>
    void visit_inputs(OnSort on_sort, OnSweep on_sweep);
    void select_partition(size_t partition);
    void release_sorts();

    List *computed_;
    List *checks_;
    bool open_ = false;
    bool finished_ = false;
    Shared *shared_ = nullptr;
};

// nullptr unless the node is a LAWA, the one kind that feeds a sweep without a sort.
SweepNode *lawa_behind(PlanState *node);

}  // namespace tpset::executor
