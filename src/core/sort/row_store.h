// Rows in memory, packed end to end.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/memory.h"
#include "core/base/row.h"
#include "core/sort/pages.h"

namespace tpset::sort {

// What the radix sort moves about: a row's address in the store, under some bits of its key.
using Entry = std::uint64_t;
constexpr int kAddressBits = 34;
constexpr int kKeyBits = 64 - kAddressBits;
constexpr Entry kAddressMask = (Entry{1} << kAddressBits) - 1;

class RowStore {
  public:
    // `limit` covers the rows and the sort's own arrays.
    explicit RowStore(std::size_t limit) : limit_(limit) {}

    // Room for rows of this size in all, or nullptr if the store is full. An empty one takes any.
    Row *add(std::size_t size, std::size_t rows = 1) {
        if ((size > room_ || count_ + rows > max_count_) && !open_block(size, rows))
            return nullptr;
        Row *row = reinterpret_cast<Row *>(free_);
        free_ += size;
        room_ -= size;
        count_ += rows;
        return row;
    }

    // The last bytes of that room were not for rows.
    void take_back(std::size_t size) { free_ -= size; }

    std::size_t size() const { return count_; }
    std::size_t peak_bytes() const { return peak_bytes_; }

    // An entry for each row, followed by room for as many again. Calls visit(row) on the way.
    template <typename Visit>
    Entry *make_entries(Visit visit) {
        Entry *const entries = reserve_entries();
        Entry *entry = entries;
        for (std::size_t number = 0; number < open_blocks_; number++) {
            host::poll();
            const char *start = blocks_[number].pages.data();
            for (std::size_t offset = 0, used = blocks_[number].used; offset < used;) {
                __builtin_prefetch(start + offset + kReadAhead);
                const Row &next = *reinterpret_cast<const Row *>(start + offset);
                visit(next);
                *entry++ = number << kOffsetBits | offset / alignof(Row);
                offset += next.size();
            }
        }
        return entries;
    }

    // Whether test(row) holds for each row. Only after make_entries().
    template <typename Test>
    bool all_of(Test test) const {
        for (std::size_t number = 0; number < open_blocks_; number++) {
            host::poll();
            const char *start = blocks_[number].pages.data();
            for (std::size_t offset = 0; offset < blocks_[number].used;) {
                const Row &next = *reinterpret_cast<const Row *>(start + offset);
                if (!test(next))
                    return false;
                offset += next.size();
            }
        }
        return true;
    }

    // Forgets the rows. clear() keeps their memory for the next ones.
    void clear();
    void release();

    Row &row(Entry entry) const {
        const Entry address = entry & kAddressMask;
        return *reinterpret_cast<Row *>(blocks_[address >> kOffsetBits].pages.data() +
                                        (address & kOffsetMask) * alignof(Row));
    }

    // Unless this is inlined, GCC drops it as having no effect.
    [[gnu::always_inline]] void prefetch(Entry entry) const {
        const char *start = reinterpret_cast<const char *>(&row(entry));
        __builtin_prefetch(start);
        __builtin_prefetch(start + usual_size_ / 2);
        __builtin_prefetch(start + usual_size_ - 1);
    }

  private:
    static constexpr std::size_t kReadAhead = 2048;
    static constexpr int kOffsetBits = 23;
    static constexpr Entry kOffsetMask = (Entry{1} << kOffsetBits) - 1;

    struct Block {
        Pages pages;
        std::size_t used;
    };

    bool open_block(std::size_t row_size, std::size_t rows);
    void close_block();
    std::size_t entry_bytes(std::size_t rows) const;
    Entry *reserve_entries();

    std::size_t limit_;
    Vector<Block> blocks_;
    std::size_t open_blocks_ = 0;
    std::size_t block_bytes_ = 0;
    std::size_t peak_bytes_ = 0;
    char *free_ = nullptr;
    std::size_t room_ = 0;
    std::size_t count_ = 0;
    std::size_t max_count_ = 0;
    std::size_t usual_size_ = 0;  // of a row, as far as it is worth prefetching
    Pages entries_;               // twice as many as rows, for the sort
};

}  // namespace tpset::sort
