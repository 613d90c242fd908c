// Sorts decoded rows within a memory limit: in memory if they fit, and else in runs on disk.
//
// Several processes can share the work. Each sorts the rows that it happens to get and publishes
// its runs, cut into partitions by the codes' leading bits. Each then adopts all files, and can
// merge any partition by itself.
#pragma once

#include <cstddef>
#include <optional>

#include "base/memory.h"
#include "sort/merger.h"
#include "sort/radix.h"

namespace tpset::sort {

constexpr int kPartitionBits = 5;
constexpr std::size_t kPartitions = std::size_t{1} << kPartitionBits;

class Sorter final : public sweep::RowSource, public HostAllocated {
  public:
    Sorter(Files &files, std::size_t memory) : files_(files), memory_(memory), store_(memory) {}

    // Room for a row, to be filled before the next call.
    Row *add(std::size_t size) {
        Row *row = store_.add(size);
        return row != nullptr ? row : add_after_spill(size);
    }

    // Alone: add() all rows, finish(), and read. rewind() reads them again.
    void finish();
    void rewind();

    // Together: share(), add(), publish(); then adopt() every file and read partition by partition.
    void share(FileId file);
    void publish();
    void adopt(FileId file, std::uint64_t file_size);
    void open_partition(std::size_t partition);

    sweep::Rows next_rows() override;

    std::size_t peak_memory() const { return store_.peak_bytes(); }
    std::uint64_t disk_bytes() const { return disk_bytes_; }

  private:
    static constexpr std::size_t kBatch = 16;

    Row *add_after_spill(std::size_t size);
    void spill();
    void merge_down();
    void close_merged_file();

    Files &files_;
    std::size_t memory_;
    RowStore store_;
    RadixSort radix_{store_};

    std::optional<FileWriter> writer_;
    bool shared_ = false;
    Vector<Run> runs_;         // those to merge
    Vector<Run> partitioned_;  // kPartitions for each run
    std::optional<FileId> merged_file_;
    std::optional<Merger> merger_;
    std::uint64_t disk_bytes_ = 0;

    const Row *batch_[kBatch] = {};
};

}  // namespace tpset::sort
