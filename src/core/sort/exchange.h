// Shares rows out among processes, so that all rows of a key meet in one of them.
//
// Each process deals the rows that it happens to get into partitions, by their codes' leading
// bits, and writes them to a file of its own. Any process can then collect a partition from all
// the files and sort it. Partitions are many, so that one usually fits into the processor's cache.
//
// A file is a series of pieces, each with rows of one partition and then a link to that partition's
// piece before. It ends with a link to the last piece of every partition.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/base/memory.h"
#include "core/sort/pages.h"
#include "core/sort/sorter.h"

namespace tpset::sort {

constexpr int kPartitionBits = 8;
constexpr std::size_t kPartitions = std::size_t{1} << kPartitionBits;

struct Link {
    std::uint64_t offset;
    std::uint32_t size;  // of its rows
    std::uint32_t rows;  // 0 if there is no piece
};

class Dealer final : public HostAllocated {
  public:
    Dealer(Files &files, FileId file, std::size_t memory);

    // Room for a row with this code, to be filled before the next call.
    Row *deal(std::size_t size, std::uint64_t code) {
        const std::size_t partition = code >> (64 - kPartitionBits);
        Held &held = held_[partition];
        if (held.size + size > hand_size_)
            return add_to_full(size, partition);
        char *row = hand_of(partition) + held.size;
        held.size += size;
        held.rows++;
        // The processor cannot follow so many streams, and a store that misses holds up the scan.
        __builtin_prefetch(row + size + 64, 1);
        __builtin_prefetch(row + size + 128, 1);
        return reinterpret_cast<Row *>(row);
    }

    // Completes the file and returns its size.
    std::uint64_t finish();

  private:
    struct Held {
        std::uint32_t size;
        std::uint32_t rows;
    };

    Row *add_to_full(std::size_t size, std::size_t partition);
    void write_piece(std::size_t partition, Bytes bytes, std::uint32_t rows);
    void flush_oversized();
    void flush(std::size_t partition);
    char *hand_of(std::size_t partition) const { return hands_.data() + partition * hand_size_; }

    FileWriter writer_;
    ByteBuffer oversized_;  // a row that no hand can hold
    std::size_t oversized_partition_ = 0;
    std::size_t hand_size_;
    Pages hands_;  // for each partition, the rows that are not written yet
    std::array<Held, kPartitions> held_ = {};
    std::array<Link, kPartitions> last_ = {};
};

class Collector final : public HostAllocated {
  public:
    explicit Collector(Files &files) : files_(files) {}

    // Takes on the finished file of a Dealer.
    void adopt(FileId file, std::uint64_t file_size);

    // Adds all rows of a partition to the sorter.
    void collect(std::size_t partition, Sorter &sorter);

  private:
    struct Dealt {
        FileId file;
        std::array<Link, kPartitions> last;
    };

    Files &files_;
    Vector<Dealt> dealt_;
};

}  // namespace tpset::sort
