// Sorts decoded rows within a memory limit: in memory if they fit, and else in runs on disk.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>

#include "core/base/memory.h"
#include "core/sort/merger.h"
#include "core/sort/radix.h"

namespace tpset::sort {

class Sorter final : public RowSource, public HostAllocated {
  public:
    Sorter(Files &files, std::size_t memory, const Order &order = {});

    // As in RowStore. The room must be filled before the next add().
    Row *add(std::size_t size, std::size_t rows = 1) {
        Row *row = store_.add(size, rows);
        return row != nullptr ? row : add_after_spill(size, rows);
    }
    void take_back(std::size_t size) { store_.take_back(size); }

    // add() all rows, finish(), and read. rewind() reads them again.
    void finish();
    void rewind();

    // Forgets the rows, to take others into the same memory.
    void clear();

    Rows next_rows() override;

    // Whether test(row) holds for each row, in any order. It comes after finish(), and does not
    // disturb the reading.
    template <typename Test>
    bool all_of(Test test) const {
        if (!writer_)
            return store_.all_of(test);
        for (const Run &run : runs_) {
            Merger reader(files_, {&run, 1}, 2 * Merger::kMinBuffer, order_.of_result());
            const Row *batch[kBatch];
            for (Rows rows; !(rows = reader.next(batch, kBatch)).empty();) {
                if (!std::all_of(rows.begin(), rows.end(),
                                 [&](const Row *row) { return test(*row); }))
                    return false;
            }
        }
        return true;
    }

    std::size_t peak_memory() const { return peak_memory_; }
    std::uint64_t disk_bytes() const { return disk_bytes_; }

  private:
    static constexpr std::size_t kBatch = 16;

    Row *add_after_spill(std::size_t size, std::size_t rows);
    void sort();
    void spill();
    void merge_down();
    void close_merged_file();

    Files &files_;
    std::size_t memory_;
    const Order order_;
    RowStore store_;
    RadixSort radix_{store_, order_};
    std::size_t peak_memory_ = 0;

    std::optional<FileWriter> writer_;
    Vector<Run> runs_;
    std::optional<FileId> merged_file_;
    std::optional<Merger> merger_;
    std::uint64_t disk_bytes_ = 0;

    const Row *batch_[kBatch] = {};
    ByteBuffer unloaded_;  // the batch, if its points are ranked
};

}  // namespace tpset::sort
