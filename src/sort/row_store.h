// Rows in memory, packed end to end, and their order.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/memory.h"
#include "sort/pages.h"
#include "sweep/row.h"

namespace tpset::sort {

using sweep::Row;

// What the radix sort moves about: a row's address in the store, under some bits of its key.
using Entry = std::uint64_t;
constexpr int kAddressBits = 34;
constexpr int kKeyBits = 64 - kAddressBits;
constexpr Entry kAddressMask = (Entry{1} << kAddressBits) - 1;

class RowStore {
  public:
    // `limit` covers the rows and the sort's own arrays.
    explicit RowStore(std::size_t limit) : limit_(limit) {}

    // Room for a row, or nullptr if the store is full. An empty store takes any row.
    Row *add(std::size_t size) {
        if ((size > room_ || count_ == max_count_) && !open_block(size))
            return nullptr;
        Row *row = reinterpret_cast<Row *>(free_);
        free_ += size;
        room_ -= size;
        count_++;
        return row;
    }

    std::size_t size() const { return count_; }
    std::size_t peak_bytes() const { return peak_bytes_; }

    void sort();

    // After sort(): the rows from `first` on, as many as there are and fit into `out`.
    sweep::Rows sorted(std::size_t first, const Row **out, std::size_t room) const;

    // Forgets the rows. clear() keeps their memory for the next ones.
    void clear();
    void release();

    const Row &row(Entry entry) const {
        const Entry address = entry & kAddressMask;
        return *reinterpret_cast<const Row *>(blocks_[address >> kOffsetBits].pages.data() +
                                              (address & kOffsetMask) * alignof(Row));
    }

    // Most rows span two cache lines. Unless this is inlined, GCC drops it as having no effect.
    [[gnu::always_inline]] void prefetch(Entry entry) const {
        const char *start = reinterpret_cast<const char *>(&row(entry));
        __builtin_prefetch(start);
        __builtin_prefetch(start + 63);
    }

  private:
    static constexpr int kOffsetBits = 23;
    static constexpr Entry kOffsetMask = (Entry{1} << kOffsetBits) - 1;

    struct Block {
        Pages pages;
        std::size_t used;
    };

    bool open_block(std::size_t row_size);
    void close_block();
    std::size_t entry_bytes(std::size_t rows) const;
    Entry *entries() const { return reinterpret_cast<Entry *>(entries_.data()); }

    std::size_t limit_;
    Vector<Block> blocks_;
    std::size_t open_blocks_ = 0;
    std::size_t block_bytes_ = 0;
    std::size_t peak_bytes_ = 0;
    char *free_ = nullptr;
    std::size_t room_ = 0;
    std::size_t count_ = 0;
    std::size_t max_count_ = 0;
    Pages entries_;  // twice as many as rows, for the sort
};

}  // namespace tpset::sort
