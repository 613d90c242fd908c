// The way that serves every window function and frame: the server's own WindowAgg node, run for
// each partition. Its parameters are the frame's offsets.
#pragma once

#include "executor/nodes/fed_plan.h"
#include "executor/window/spec.h"

namespace tpset::executor {

class StockWindow final : public window::Functions, private FedPlan::Feed {
  public:
    // Server side. `facts` has the `columns` of `tuple`.
    StockWindow(const WindowSpec &window, const ColumnCodec &facts, const List *columns,
                TupleDesc tuple);
    void set_offset(WindowArgument::Use bound, NullableDatum value);
    void end() { plan_.end(); }

    // Of the values that it gives a row.
    const ColumnCodec &codec() const { return values_; }

    // Core side.
    void evaluate(window::Partition &partition) override;
    size_t reach() const override;

  private:
    bool next_facts(Bytes &facts) override;
    Bytes next_values();
    size_t reach_of(const WindowFunc *function) const;
    size_t reach_of_frame() const;

    const List *functions_;
    int frame_options_;
    size_t offsets_[2] = {};  // of a frame of ROWS
    FedPlan plan_;
    ColumnCodec values_{};
    MemoryContext scratch_;

    window::Partition *partition_ = nullptr;
    size_t rows_read_ = 0;
};

}  // namespace tpset::executor
