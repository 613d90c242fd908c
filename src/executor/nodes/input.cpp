#include "executor/nodes/input.h"

#include <algorithm>

extern "C" {
#include "utils/memutils.h"
}

namespace tpset::executor {

void Input::init(PlanState *child, const Layout &layout) {
    plan = child;
    sort = NodeState<SortNode>::behind(child);
    reader.init(layout, ExecGetResultType(child));
    per_tuple_ = AllocSetContextCreate(CurrentMemoryContext, "LAWA input", ALLOCSET_SMALL_SIZES);
    // The rows are in order, so only the latest keys matter.
    constexpr size_t kMemo = size_t{32} << 10;
    if (sort == nullptr && reader.keys.is_dear_to_hash())
        hasher_ = pg::allocated(KeyHasher(&reader.keys, kMemo));
}

Rows Input::next_rows() {
    const bool found = in_server_within(plan->state->es_query_cxt, [&] { return read_tuple(); });
    return {&row_, found ? size_t{1} : 0};
}

bool Input::read_tuple() {
    size_t size = 0;
    while (size == 0) {
        MemoryContextReset(per_tuple_);
        check_stack_depth();
        TupleTableSlot *slot = ExecProcNode(plan);
        if (TupIsNull(slot))
            return false;
        MemoryContext outer = MemoryContextSwitchTo(per_tuple_);
        size = reader.take(slot);
        MemoryContextSwitchTo(outer);
    }

    if (size > capacity_) {
        if (row_ != nullptr)
            pfree(row_);
        capacity_ = std::max(size, 2 * capacity_);
        row_ = static_cast<Row *>(palloc_extended(capacity_, MCXT_ALLOC_HUGE));
    }
    reader.write(row_);
    if (hasher_ != nullptr)
        hasher_->set_codes(reinterpret_cast<char *>(row_), size);
    return true;
}

}  // namespace tpset::executor
