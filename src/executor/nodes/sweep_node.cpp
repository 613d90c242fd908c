#include "executor/nodes/sweep_node.h"

#include "executor/nodes/call_node.h"

extern "C" {
#include "access/parallel.h"
#include "utils/memutils.h"
#include "utils/ruleutils.h"
}

namespace tpset::executor {

SweepNode::SweepNode(CustomScanState *node)
    : node_(node),
      spec_(unpack<SweepSpec>(plan()->custom_private)),
      input_count_(list_length(spec_.layouts)),
      context_(AllocSetContextCreate(CurrentMemoryContext, "sweep", ALLOCSET_START_SMALL_SIZES)),
      computed_(
          ExecInitExprList(pg::nth<List>(plan()->custom_exprs, kComputedColumns), &node->ss.ps)),
      checks_(ExecInitExprList(pg::nth<List>(plan()->custom_exprs, kChecks), &node->ss.ps)) {
    check_execute_rights(spec_.functions);
    for (int i = 0; i < input_count_; i++) {
        inputs_[i].init(pg::nth<PlanState>(node->custom_ps, i),
                        unpack<Layout>(pg::nth<List>(spec_.layouts, i)));
        inputs_[i].count_empty_ranges(&statistics_.empty_ranges);
    }
}

TupleTableSlot *SweepNode::next() {
    return scan_next(node_, [this] { return sweep_on(); });
}

void SweepNode::rescan() {
    stop();
    ExecScanReScan(&node_->ss);
    rescan_children(node_);
    finished_ = false;
}

// A call's condition is among the properties, as the user wrote it.
void SweepNode::explain_expressions(List *ancestors, ExplainState *out) const {
    List *condition = pg::nth<List>(plan()->custom_exprs, kCondition);
    if (condition == NIL || list_member(spec_.properties, makeString(pstrdup("Join Condition"))))
        return;
    const bool is_join = input_count_ > 1;
    List *context = set_deparse_context_plan(out->deparse_cxt, node_->ss.ps.plan, ancestors);
    ExplainPropertyText(is_join ? "Join Filter" : "Having",
                        deparse_expression(pg::as_node(make_ands_explicit(condition)), context,
                                           is_join || out->verbose, false),
                        out);
}

void SweepNode::explain(ExplainState *out) const {
    for (int i = 0; i < list_length(spec_.properties); i += 2)
        ExplainPropertyText(strVal(list_nth(spec_.properties, i)),
                            strVal(list_nth(spec_.properties, i + 1)), out);
    if (out->analyze) {
        ExplainPropertyUInteger("Windows Made", nullptr, statistics_.windows, out);
        ExplainPropertyUInteger("Windows Dropped", nullptr, statistics_.dropped, out);
        if (statistics_.empty_ranges > 0 || out->format != EXPLAIN_FORMAT_TEXT)
            ExplainPropertyUInteger("Empty Ranges Left Out", nullptr, statistics_.empty_ranges,
                                    out);
    }
}

void SweepNode::create_shared(void *memory, ParallelContext *context) {
    // Without a segment there will be no workers.
    if (context->seg == nullptr)
        return;
    shared_ = static_cast<Shared *>(memory);
    pg_atomic_init_u32(&shared_->next_partition, 0);
    pg_atomic_init_u64(&shared_->windows, 0);
    pg_atomic_init_u64(&shared_->dropped, 0);
    pg_atomic_init_u64(&shared_->summarized, 0);
    pg_atomic_init_u64(&shared_->empty_ranges, 0);
}

void SweepNode::reset_shared(void * /*memory*/) {
    if (shared_ != nullptr)
        pg_atomic_write_u32(&shared_->next_partition, 0);
}

void SweepNode::detach_shared() {
    if (shared_ == nullptr)
        return;
    stop();
    statistics_ = {pg_atomic_read_u64(&shared_->windows), pg_atomic_read_u64(&shared_->dropped),
                   pg_atomic_read_u64(&shared_->summarized),
                   pg_atomic_read_u64(&shared_->empty_ranges)};
    shared_ = nullptr;
}

// Puts the next row into the scan slot.
bool SweepNode::sweep_on() {
    while (open_ || start()) {
        if (produce()) {
            if (computed_ != NIL)
                compute_columns();
            return true;
        }
        stop();
        finished_ = !claims_partitions();
    }
    return false;
}

bool SweepNode::start() {
    if (!finished_ && claims_partitions()) {
        const uint32 partition = pg_atomic_fetch_add_u32(&shared_->next_partition, 1);
        finished_ = partition >= sort::kPartitions;
        if (!finished_)
            select_partition(partition);
    }
    if (finished_) {
        // Under an Append, the next sweep needs the memory.
        if (shared_ == nullptr || spec_.leads)
            release_sorts();
        return false;
    }
    open();
    return open_ = true;
}

void SweepNode::stop() {
    close();
    open_ = false;
    MemoryContextReset(context_);
    if (shared_ != nullptr) {
        pg_atomic_fetch_add_u64(&shared_->windows, static_cast<int64>(statistics_.windows));
        pg_atomic_fetch_add_u64(&shared_->dropped, static_cast<int64>(statistics_.dropped));
        pg_atomic_fetch_add_u64(&shared_->summarized, static_cast<int64>(statistics_.summarized));
        pg_atomic_fetch_add_u64(&shared_->empty_ranges,
                                static_cast<int64>(statistics_.empty_ranges));
        statistics_ = {};
    }
}

void SweepNode::compute_columns() {
    TupleTableSlot *slot = node_->ss.ss_ScanTupleSlot;
    ExprContext *context = node_->ss.ps.ps_ExprContext;
    int next = 0;
    for (int column = 0; column < list_length(spec_.sources); column++) {
        if (list_nth_int(spec_.sources, column) == kComputed)
            slot->tts_values[column] = ExecEvalExprSwitchContext(
                pg::nth<ExprState>(computed_, next++), context, &slot->tts_isnull[column]);
    }

    for (int i = 0; i < list_length(checks_); i++) {
        bool is_null = false;
        const Datum kept =
            ExecEvalExprSwitchContext(pg::nth<ExprState>(checks_, i), context, &is_null);
        if (!is_null && !DatumGetBool(kept))
            refuse_misfit(strVal(list_nth(spec_.checked_names, i)));
    }
}

// Calls on_sort() or on_sweep() for each input that is one of our nodes.
template <typename OnSort, typename OnSweep>
void SweepNode::visit_inputs(OnSort on_sort, OnSweep on_sweep) {
    check_stack_depth();
    for (int i = 0; i < input_count_; i++) {
        PlanState *child = inputs_[i].plan;
        if (inputs_[i].sort != nullptr)
            on_sort(*inputs_[i].sort);
        else if (SweepNode *below = lawa_behind(child))
            on_sweep(*below);
    }
}

void SweepNode::select_partition(size_t partition) {
    visit_inputs([&](SortNode &sort) { sort.select_partition(partition); },
                 [&](SweepNode &below) {
                     below.stop();
                     below.finished_ = false;
                     below.select_partition(partition);
                 });
}

void SweepNode::release_sorts() {
    visit_inputs([](SortNode &sort) { sort.release(); },
                 [](SweepNode &below) {
                     // One that has finished has seen to its own.
                     if (!below.finished_ || below.shared_ != nullptr) {
                         below.stop();
                         below.finished_ = true;
                         below.release_sorts();
                     }
                 });
}

}  // namespace tpset::executor
