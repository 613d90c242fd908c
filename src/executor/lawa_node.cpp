// Custom Scan (LAWA): one TP operation over one or two inputs that are ordered by key and time.
//
//     Custom Scan (LAWA)            Operation: Except
//       -> Custom Scan (TPSort)     or a stock Sort, or an index scan that is in order
//            -> Seq Scan on c
//       -> Custom Scan (LAWA)       in order already: no sort between two set operations
//            -> ...
//
// The algorithm is in sweep/. This node feeds it (input.h), answers its questions
// (server_domain.h) and turns its results into tuples (output.h). It returns each row as soon as
// the sweep has passed its end. It cannot scan backwards or restore a mark; the planner adds a
// Material node for those.
//
// In a parallel plan the top LAWA of each process claims one partition of the keys after another,
// and has the whole tree below it sweep that partition.
#include "executor/server_domain.h"

extern "C" {
#include "access/parallel.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
}

namespace tpset::executor {
namespace {

class LawaNode {
  public:
    static constexpr const char *kName = "LAWA";

    struct Shared {
        pg_atomic_uint32 next_partition;
        pg_atomic_uint64 windows;
        pg_atomic_uint64 dropped;
    };

    LawaNode(CustomScanState *node, int /*flags*/)
        : node_(node),
          spec_(unpack<LawaSpec>(plan()->custom_private)),
          input_count_(list_length(node->custom_ps)),
          context_(
              AllocSetContextCreate(CurrentMemoryContext, "LAWA", ALLOCSET_START_SMALL_SIZES)) {
        for (int i = 0; i < list_length(spec_.functions); i++) {
            const Oid function = list_nth_oid(spec_.functions, i);
            if (object_aclcheck(ProcedureRelationId, function, GetUserId(), ACL_EXECUTE) !=
                ACLCHECK_OK)
                aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, get_func_name(function));
        }
        for (int i = 0; i < input_count_; i++)
            inputs_[i].init(pg::nth<PlanState>(node->custom_ps, i),
                            unpack<Layout>(pg::nth<List>(spec_.layouts, i)));
        output_.init(node, spec_, inputs_);
        domain_.init(node, inputs_, &output_);
    }

    TupleTableSlot *next() {
        PlanState *self = &node_->ss.ps;
        ExprContext *context = self->ps_ExprContext;
        context->ecxt_scantuple = node_->ss.ss_ScanTupleSlot;
        while (unlikely(self->state->es_epq_active != nullptr) ? recheck() : sweep_on()) {
            if (self->qual != nullptr && !ExecQual(self->qual, context)) {
                InstrCountFiltered1(self, 1);
                continue;
            }
            return self->ps_ProjInfo != nullptr ? ExecProject(self->ps_ProjInfo)
                                                : context->ecxt_scantuple;
        }
        return ExecClearTuple(self->ps_ProjInfo != nullptr ? self->ps_ResultTupleSlot
                                                           : context->ecxt_scantuple);
    }

    void rescan() {
        stop();
        ExecScanReScan(&node_->ss);
        rescan_children(node_);
        finished_ = false;
    }

    void end() { stop(); }

    void explain(ExplainState *out) const {
        for (int i = 0; i < list_length(spec_.properties); i += 2)
            ExplainPropertyText(strVal(list_nth(spec_.properties, i)),
                                strVal(list_nth(spec_.properties, i + 1)), out);
        if (out->analyze) {
            ExplainPropertyUInteger("Windows Made", nullptr, statistics_.windows, out);
            ExplainPropertyUInteger("Windows Dropped", nullptr, statistics_.dropped, out);
        }
    }

    void create_shared(void *memory, ParallelContext *context) {
        // Without a segment there will be no workers.
        if (context->seg == nullptr)
            return;
        shared_ = static_cast<Shared *>(memory);
        pg_atomic_init_u32(&shared_->next_partition, 0);
        pg_atomic_init_u64(&shared_->windows, 0);
        pg_atomic_init_u64(&shared_->dropped, 0);
    }

    void reset_shared(void * /*memory*/) {
        if (shared_ != nullptr)
            pg_atomic_write_u32(&shared_->next_partition, 0);
    }

    void attach_shared(void *memory) { shared_ = static_cast<Shared *>(memory); }

    void detach_shared() {
        if (shared_ == nullptr)
            return;
        stop();
        statistics_ = {pg_atomic_read_u64(&shared_->windows),
                       pg_atomic_read_u64(&shared_->dropped)};
        shared_ = nullptr;
    }

  private:
    const CustomScan *plan() const { return castNode(CustomScan, node_->ss.ps.plan); }
    bool claims_partitions() const { return shared_ != nullptr && spec_.leads; }

    // Puts the next row into the scan slot.
    bool sweep_on() {
        MemoryContext per_tuple = node_->ss.ps.ps_ExprContext->ecxt_per_tuple_memory;
        while (sweep_ != nullptr || start()) {
            sweep::Result result;
            if (!in_core_within(context_, [&] { return sweep_->next(result); })) {
                stop();
                finished_ = !claims_partitions();
                continue;
            }
            if (!per_tuple->isReset)
                MemoryContextReset(per_tuple);
            MemoryContext outer = MemoryContextSwitchTo(per_tuple);
            const bool stored = output_.store(result);
            MemoryContextSwitchTo(outer);
            if (stored)
                return true;
        }
        return false;
    }

    bool start() {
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

        const sweep::Setup setup = {
            spec_.operation,
            {inputs_[0].source(), input_count_ > 1 ? inputs_[1].source() : nullptr},
            &domain_,
            &statistics_,
            settings::probability_bytes()};
        sweep_ = in_core_within(context_, [&] { return sweep::Sweep::make(setup).release(); });
        output_.forget_group();
        return true;
    }

    void stop() {
        sweep_ = nullptr;
        MemoryContextReset(context_);
        if (shared_ != nullptr) {
            pg_atomic_fetch_add_u64(&shared_->windows, static_cast<int64>(statistics_.windows));
            pg_atomic_fetch_add_u64(&shared_->dropped, static_cast<int64>(statistics_.dropped));
            statistics_ = {};
        }
    }

    // Calls on_sort() or on_sweep() for each input that is one of our nodes.
    template <typename OnSort, typename OnSweep>
    void visit_inputs(OnSort on_sort, OnSweep on_sweep) {
        check_stack_depth();
        for (int i = 0; i < input_count_; i++) {
            PlanState *child = inputs_[i].plan;
            if (inputs_[i].sort != nullptr)
                on_sort(*inputs_[i].sort);
            else if (IsA(child, CustomScanState) &&
                     castNode(CustomScanState, child)->methods == node_->methods)
                on_sweep(NodeState<LawaNode>::of(child));
        }
    }

    void select_partition(size_t partition) {
        visit_inputs([&](SortNode &sort) { sort.select_partition(partition); },
                     [&](LawaNode &below) {
                         below.stop();
                         below.finished_ = false;
                         below.select_partition(partition);
                     });
    }

    void release_sorts() {
        visit_inputs([](SortNode &sort) { sort.release(); },
                     [](LawaNode &below) {
                         // One that has finished has seen to its own.
                         if (!below.finished_ || below.shared_ != nullptr) {
                             below.stop();
                             below.finished_ = true;
                             below.release_sorts();
                         }
                     });
    }

    // When an UPDATE meets a changed row, it rechecks the new version against the very row that it
    // had joined with. That row was saved whole, as for any function in FROM.
    bool recheck() {
        EPQState *recheck = node_->ss.ps.state->es_epq_active;
        int relation = 0;
        if (!bms_get_singleton_member(plan()->custom_relids, &relation) ||
            recheck->relsubs_rowmark[relation - 1] == nullptr)
            return sweep_on();
        if (std::exchange(recheck->relsubs_done[relation - 1], true))
            return false;

        bool is_null = false;
        const Datum row = ExecGetJunkAttribute(
            recheck->origslot, recheck->relsubs_rowmark[relation - 1]->wholeAttNo, &is_null);
        if (is_null)
            return false;
        TupleTableSlot *slot = ExecClearTuple(node_->ss.ss_ScanTupleSlot);
        for (const TargetEntry *entry : pg::each<TargetEntry>(plan()->custom_scan_tlist)) {
            const Var *var = castNode(Var, entry->expr);
            const int column = entry->resno - 1;
            slot->tts_values[column] = row;
            slot->tts_isnull[column] = var->varno != relation;
            if (var->varno == relation && var->varattno != 0)
                slot->tts_values[column] = GetAttributeByNum(
                    DatumGetHeapTupleHeader(row), var->varattno, &slot->tts_isnull[column]);
        }
        ExecStoreVirtualTuple(slot);
        return true;
    }

    CustomScanState *node_;
    LawaSpec spec_;
    int input_count_;
    Input inputs_[2];
    Output output_;
    ServerDomain domain_;
    MemoryContext context_;
    sweep::Sweep *sweep_ = nullptr;
    bool finished_ = false;
    sweep::Statistics statistics_;
    Shared *shared_ = nullptr;
};

}  // namespace

const CustomScanMethods kLawaMethods = {LawaNode::kName, NodeState<LawaNode>::create};

}  // namespace tpset::executor
