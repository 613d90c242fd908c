// One input of a LAWA node as a source of Rows: a TPSort's own, or the tuples of any plan that is
// in order already, such as an index scan, a stock Sort or another LAWA.
#pragma once

#include "executor/codecs/row_reader.h"
#include "executor/nodes/node.h"
#include "executor/nodes/sort_node.h"

namespace tpset::executor {

class Input final : public RowSource {
  public:
    void init(PlanState *child, const Layout &layout);

    void count_empty_ranges(uint64 *count) {
        reader.empty_ranges = count;
        if (sort != nullptr)
            sort->count_empty_ranges(count);
    }

    RowSource *source() { return sort != nullptr ? static_cast<RowSource *>(sort) : this; }

    // Core side.
    Rows next_rows() override;

    PlanState *plan = nullptr;
    SortNode *sort = nullptr;
    RowReader reader{};

  private:
    bool read_tuple();

    MemoryContext per_tuple_ = nullptr;
    KeyHasher *hasher_ = nullptr;
    Row *row_ = nullptr;
    size_t capacity_ = 0;
};

}  // namespace tpset::executor
