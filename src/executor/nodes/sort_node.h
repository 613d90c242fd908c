// Custom Scan (TPSort): reads all of an operand, decodes each tuple once into a Row, and sorts the
// Rows by radix within work_mem.
//
// Like Hash, it returns no tuples: the LAWA node above takes its Rows as they are. Keys are
// sorted by their hashes, since a sweep only needs equal ones together. For an ORDER BY the
// distinct keys are then put into their own order. A key that cannot be hashed, or time that is
// neither decoded nor ranked, needs a stock Sort.
//
// In a parallel plan each process deals the tuples that it gets into a shared file and waits for
// the others. Then it collects and sorts whichever partition its LAWA node has claimed.
#pragma once

#include "core/sort/exchange.h"
#include "executor/codecs/key_hasher.h"
#include "executor/codecs/row_reader.h"
#include "executor/nodes/node.h"
#include "executor/nodes/temp_files.h"

extern "C" {
#include "storage/barrier.h"
}

namespace tpset::executor {

class SortNode final : public RowSource {
  public:
    static constexpr const char *kName = "TPSort";

    struct Shared {
        SharedFileSet files;
        Barrier loaded;
        pg_atomic_uint32 file_count;
        pg_atomic_uint64 disk_bytes;
        pg_atomic_uint64 memory_bytes;
    };

    SortNode(CustomScanState *node, int flags);

    // Core side.
    Rows next_rows() override;

    // The rows to come are those of this partition.
    void select_partition(size_t partition) { wanted_partition_ = partition; }

    // For the other input of a sweep, whose keys are of the same types and mostly the same.
    void share_hashes_with(const SortNode &other) { hasher_ = other.hasher_; }

    void count_empty_ranges(uint64 *count) { reader_.empty_ranges = count; }

    // nullptr unless it has sorted all of its input by itself.
    const sort::Sorter *all_rows() const {
        return is_ready() && shared_ == nullptr ? sorter_ : nullptr;
    }

    // No more rows are wanted in this scan.
    void release();

    [[noreturn]] static TupleTableSlot *next();
    void rescan();
    void end() { discard(); }
    void explain_expressions(List * /*ancestors*/, ExplainState * /*out*/) const {}
    void explain(ExplainState *out) const;
    void create_shared(void *memory, ParallelContext *context);
    void reset_shared(void *memory);
    void attach_shared(void *memory);
    void detach_shared();

  private:
    static constexpr size_t kNoPartition = SIZE_MAX;

    bool is_ready() const {
        return loaded_ && open_partition_ == wanted_partition_ && node_->ss.ps.chgParam == nullptr;
    }

    void prepare();
    void make_sorter();
    template <typename Add>
    void load(Add add);
    template <typename Room>
    void read_child(Room room);
    void exchange();
    void deal();
    void sort_partition();
    void note_space();
    void unload();
    void discard();

    CustomScanState *node_;
    SortSpec spec_;
    bool may_rewind_;
    bool keys_ascending_;
    bool loaded_ = false;
    bool reloads_ = false;  // it has been given other rows before
    size_t memory_;         // for the rows
    RowReader reader_{};
    KeyHasher *hasher_ = nullptr;
    TempFiles files_;
    MemoryContext context_;
    sort::Sorter *sorter_ = nullptr;
    sort::Collector *collector_ = nullptr;  // in a parallel plan, once loaded
    Shared *shared_ = nullptr;
    size_t wanted_partition_ = kNoPartition;
    size_t open_partition_ = kNoPartition;

    // The most of any scan, for EXPLAIN.
    bool has_sorted_ = false;
    bool was_shared_ = false;
    uint64 memory_bytes_ = 0;
    uint64 disk_bytes_ = 0;
};

}  // namespace tpset::executor
