#include "executor/nodes/sort_node.h"

#include <algorithm>
#include <memory>

#include "executor/codecs/sort_comparer.h"

extern "C" {
#include "access/parallel.h"
#include "postmaster/bgworker.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"
}

namespace tpset::executor {
namespace {

// The part of work_mem in which hashes may be remembered.
constexpr size_t kMemoShare = 3;

// A sort that took no more than this keeps its memory for the next scan.
constexpr size_t kSmallSort = size_t{64} << 10;

constexpr size_t kBatchBytes = 3000;
struct Batch : ByteBuffer, HostAllocated {};

}  // namespace

const CustomScanMethods kSortMethods = {SortNode::kName, NodeState<SortNode>::create};

SortNode::SortNode(CustomScanState *node, int flags)
    : node_(node),
      spec_(unpack<SortSpec>(castNode(CustomScan, node->ss.ps.plan)->custom_private)),
      may_rewind_((flags & EXEC_FLAG_REWIND) != 0),
      context_(AllocSetContextCreate(CurrentMemoryContext, "TPSort", ALLOCSET_DEFAULT_SIZES)) {
    const auto layout = unpack<Layout>(spec_.layout);
    reader_.init_for_sort(layout, ExecGetResultType(&node->ss.ps));
    keys_ascending_ = layout.order == KeyOrder::Native;

    memory_ = static_cast<size_t>(work_mem) * 1024;
    if (reader_.keys.is_dear_to_hash()) {
        hasher_ = pg::allocated(KeyHasher(&reader_.keys, memory_ / kMemoShare));
        memory_ -= memory_ / kMemoShare;
    }
}

TupleTableSlot *SortNode::next() {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("TPSort can only be read by a LAWA node"));
    pg_unreachable();
}

Rows SortNode::next_rows() {
    if (!is_ready()) {
        in_server_within(node_->ss.ps.state->es_query_cxt, [&] {
            prepare();
            return true;
        });
    }

    Instrumentation *instrument = node_->ss.ps.instrument;
    if (instrument != nullptr)
        pg::in_server([&] { InstrStartNode(instrument); });
    MemoryContext outer = MemoryContextSwitchTo(context_);
    const Rows rows = sorter_->next_rows();
    MemoryContextSwitchTo(outer);
    if (instrument != nullptr)
        pg::in_server([&] { InstrStopNode(instrument, static_cast<double>(rows.size())); });
    return rows;
}

// What ExecProcNode() would do on the way in, and the sort itself.
void SortNode::prepare() {
    PlanState *self = &node_->ss.ps;
    if (self->chgParam != nullptr)
        ExecReScan(self);
    if (self->instrument != nullptr)
        InstrStartNode(self->instrument);

    if (sorter_ == nullptr)
        make_sorter();
    if (shared_ == nullptr) {
        load([&](size_t size, uint64 /*code*/) { return sorter_->add(size); });
        in_core_within(context_, [&] { sorter_->finish(); });
        note_space();
    } else {
        if (collector_ == nullptr)
            exchange();
        sort_partition();
    }
    loaded_ = true;

    if (self->instrument != nullptr)
        InstrStopNode(self->instrument, 0);
}

void SortNode::make_sorter() {
    sort::Order order = {nullptr, reader_.keys_are_decoded(), keys_ascending_,
                         reader_.time.is_ranked()};
    const bool compares = !order.keys_decoded || order.keys_ascending || order.points_ranked;
    // Not the per-tuple context: a spill comes between taking a tuple and writing it.
    MemoryContext scratch =
        compares ? AllocSetContextCreate(context_, "TPSort comparisons", ALLOCSET_SMALL_SIZES)
                 : nullptr;
    sorter_ = in_core_within(context_, [&] {
        if (compares)
            order.comparer = new SortComparer(reader_, scratch);
        return new sort::Sorter(files_, memory_, order);
    });
}

// room(size) says where a Row is to be written.
template <typename Room>
[[gnu::flatten]] void SortNode::read_child(Room room) {
    auto *child = static_cast<PlanState *>(linitial(node_->custom_ps));
    MemoryContext per_tuple = node_->ss.ps.ps_ExprContext->ecxt_per_tuple_memory;
    for (;;) {
        TupleTableSlot *slot = ExecProcNode(child);
        if (TupIsNull(slot))
            break;
        MemoryContext outer = MemoryContextSwitchTo(per_tuple);
        if (const size_t size = reader_.take(slot); size != 0)
            reader_.write(room(size));
        MemoryContextSwitchTo(outer);
        if (!per_tuple->isReset)
            MemoryContextReset(per_tuple);
    }
}

// add(size, code) is core code that does the same. Rows that get their codes from a KeyHasher wait
// for it in a batch.
template <typename Add>
void SortNode::load(Add add) {
    if (hasher_ == nullptr)
        return read_child([&](size_t size) {
            return in_core_within(context_, [&] { return add(size, reader_.code()); });
        });

    auto *batch = in_core_within(context_, [] { return new Batch; });
    const auto pass_on = [&] {
        hasher_->set_codes(batch->data(), batch->size());
        in_core_within(context_, [&] {
            for_each_row(batch->data(), batch->size(), [&](const Row &row) {
                copy_bytes(reinterpret_cast<char *>(add(row.size(), row.code)), row.bytes());
            });
            batch->clear();
        });
    };
    read_child([&](size_t size) {
        if (batch->size() > kBatchBytes)
            pass_on();
        return in_core_within(context_,
                              [&] { return reinterpret_cast<Row *>(batch->extend(size)); });
    });
    pass_on();
    in_core_within(context_, [&] { delete batch; });
}

// Nobody returns a tuple between attaching and arriving, so waiting here cannot deadlock.
void SortNode::exchange() {
    if (BarrierAttach(&shared_->loaded) == 0) {
        deal();
        BarrierArriveAndWait(&shared_->loaded, PG_WAIT_EXTENSION);
    }
    BarrierDetach(&shared_->loaded);

    collector_ = in_core_within(context_, [&] { return new sort::Collector(files_); });
    for (uint32 number = 0; number < pg_atomic_read_u32(&shared_->file_count); number++) {
        const File file = files_.open_shared(&shared_->files, number);
        const off_t size = FileSize(file);
        if (size < 0)
            ereport(ERROR, errcode_for_file_access(),
                    errmsg("could not determine size of temporary file \"%s\": %m",
                           FilePathName(file)));
        in_core_within(context_, [&] { collector_->adopt(file, size); });
    }
}

void SortNode::deal() {
    const uint32 number = pg_atomic_fetch_add_u32(&shared_->file_count, 1);
    const File file = files_.create_shared(&shared_->files, number);
    auto *dealer =
        in_core_within(context_, [&] { return new sort::Dealer(files_, file, memory_); });
    if (spec_.partial_input || number == 0)
        load([&](size_t size, uint64 code) { return dealer->deal(size, code); });
    const uint64 size =
        in_core_within(context_, [&] { return std::unique_ptr<sort::Dealer>(dealer)->finish(); });
    files_.close_all();
    pg_atomic_fetch_add_u64(&shared_->disk_bytes, static_cast<int64>(size));
}

void SortNode::sort_partition() {
    const uint64 memory = sorter_->peak_memory();
    const uint64 disk = sorter_->disk_bytes();
    in_core_within(context_, [&] {
        sorter_->clear();
        collector_->collect(wanted_partition_, *sorter_);
        sorter_->finish();
    });
    open_partition_ = wanted_partition_;
    pg_atomic_fetch_add_u64(&shared_->memory_bytes,
                            static_cast<int64>(sorter_->peak_memory() - memory));
    pg_atomic_fetch_add_u64(&shared_->disk_bytes, static_cast<int64>(sorter_->disk_bytes() - disk));
}

void SortNode::note_space() {
    has_sorted_ = true;
    memory_bytes_ = std::max<uint64>(memory_bytes_, sorter_->peak_memory());
    disk_bytes_ = std::max<uint64>(disk_bytes_, sorter_->disk_bytes());
}

// A correlated subquery sorts a few rows again and again.
void SortNode::unload() {
    if (!reloads_ || shared_ != nullptr || sorter_->peak_memory() > kSmallSort ||
        sorter_->disk_bytes() > 0)
        return discard();
    in_core_within(context_, [&] { sorter_->clear(); });
    loaded_ = false;
}

void SortNode::discard() {
    loaded_ = false;
    if (hasher_ != nullptr)
        hasher_->release();
    files_.close_all();
    MemoryContextReset(context_);
    sorter_ = nullptr;
    collector_ = nullptr;
    open_partition_ = kNoPartition;
}

void SortNode::release() {
    if (!may_rewind_ && loaded_)
        unload();
}

void SortNode::rescan() {
    const PlanState *self = &node_->ss.ps;
    if (loaded_ && self->chgParam == nullptr && !self->plan->parallel_aware) {
        in_core_within(context_, [&] { sorter_->rewind(); });
        return;
    }
    // An operand that stays the same while the other changes is worth keeping from now on.
    may_rewind_ = self->chgParam == nullptr && !self->plan->parallel_aware;
    reloads_ = has_sorted_;
    if (loaded_)
        unload();
    rescan_children(node_);
}

void SortNode::explain(ExplainState *out) const {
    ExplainPropertyText("Sort Key", spec_.sort_key, out);
    if (keys_ascending_ || !reader_.keys_are_decoded())
        ExplainPropertyText("Key Order",
                            keys_ascending_ ? "distinct keys sorted" : "hashed by value", out);
    if (reader_.time.is_ranked())
        ExplainPropertyText("Time Order", "ranked", out);
    if (!out->analyze || !(has_sorted_ || was_shared_))
        return;
    const char *method = was_shared_       ? "partitioned radix"
                         : disk_bytes_ > 0 ? "external radix merge"
                                           : "radix";
    const auto memory = static_cast<int64>((memory_bytes_ + 1023) / 1024);
    const auto disk = static_cast<int64>((disk_bytes_ + 1023) / 1024);
    if (out->format == EXPLAIN_FORMAT_TEXT) {
        ExplainPropertyText("Sort Method",
                            psprintf("%s  Memory: " INT64_FORMAT "kB%s", method, memory,
                                     disk > 0 ? psprintf("  Disk: " INT64_FORMAT "kB", disk) : ""),
                            out);
    } else {
        ExplainPropertyText("Sort Method", method, out);
        ExplainPropertyInteger("Sort Memory Used", "kB", memory, out);
        ExplainPropertyInteger("Sort Disk Used", "kB", disk, out);
    }
}

void SortNode::create_shared(void *memory, ParallelContext *context) {
    // Without a segment there will be no workers.
    if (context->seg == nullptr)
        return;
    SharedFileSetInit(&static_cast<Shared *>(memory)->files, context->seg);
    shared_ = static_cast<Shared *>(memory);
    pg_atomic_init_u32(&shared_->file_count, 0);
    pg_atomic_init_u64(&shared_->disk_bytes, 0);
    pg_atomic_init_u64(&shared_->memory_bytes, 0);
    BarrierInit(&shared_->loaded, 0);
}

void SortNode::reset_shared(void * /*memory*/) {
    if (shared_ == nullptr)
        return;
    discard();
    SharedFileSetDeleteAll(&shared_->files);
    pg_atomic_write_u32(&shared_->file_count, 0);
    pg_atomic_write_u64(&shared_->disk_bytes, 0);
    pg_atomic_write_u64(&shared_->memory_bytes, 0);
    BarrierInit(&shared_->loaded, 0);
}

void SortNode::attach_shared(void *memory) {
    shared_ = static_cast<Shared *>(memory);
    // The segment's handle is the one argument that a parallel worker is started with.
    SharedFileSetAttach(&shared_->files,
                        dsm_find_mapping(DatumGetUInt32(MyBgworkerEntry->bgw_main_arg)));
}

// EXPLAIN gets the sums over all processes.
void SortNode::detach_shared() {
    if (shared_ == nullptr)
        return;
    was_shared_ |= pg_atomic_read_u32(&shared_->file_count) > 0;
    memory_bytes_ = std::max(memory_bytes_, pg_atomic_read_u64(&shared_->memory_bytes));
    disk_bytes_ = std::max(disk_bytes_, pg_atomic_read_u64(&shared_->disk_bytes));
    discard();
    shared_ = nullptr;
    wanted_partition_ = kNoPartition;
}

}  // namespace tpset::executor
